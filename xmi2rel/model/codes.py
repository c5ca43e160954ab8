"""Every diagnostic code. Users' settings name these, so a code never changes its meaning."""

from enum import Enum
from typing import Literal

Severity = Literal["error", "warning", "note"]


class Code(Enum):
    """A stable code, its usual severity, and the line that documents it."""

    # Files
    UNREADABLE = "XR101", "error", "The file is missing, empty or cannot be opened."
    MALFORMED = "XR102", "error", "The file is cut short or is not well formed."
    FOREIGN = "XR103", "error", "The file is not of a kind that xmi2rel reads."
    LIMIT = "XR104", "error", "The input is past a size limit."
    NO_BLOCKS = "XR105", "error", "The model holds nothing to analyse."
    UNRESOLVED = "XR106", "warning", "A reference leads to something that is not in the files read."
    SKIPPED = "XR107", "note", "Elements were passed over, and why."
    UML_FALLBACK = "XR108", "note", "There is no SysML block, so UML classes and components stand in."
    BAD_MULTIPLICITY = "XR109", "warning", "A multiplicity is not a number or a range."
    ENCODING = "XR110", "note", "The file's encoding had to be inferred."
    READ_ASSUMPTION = "XR111", "note", "The file allows two readings, and this says which was taken."
    MISSING_FILE = "XR112", "error", "A file that holds part of the model is missing."
    UNWRITABLE = "XR113", "error", "An output cannot be written, is read-only, or would replace an input or a model."
    USAGE = "XR114", "error", "An option has a value that cannot be used."
    BAD_TEMPLATE = "XR115", "error", "A template under --templates cannot be rendered."
    LEFT_OUT = "XR116", "warning", "Something that could bear on the result is not used. It is a note if harmless."
    TEMPLATE = "XR120", "warning", "A Capella REC definition is a template, and is not counted. A note if filed apart."
    BROKEN_ROUTE = "XR121", "warning", "A Capella route cannot be read in full, or port allocations give no single one."
    RELATIONSHIP_UNUSED = "XR117", "warning", "A relationship within the system is not used. It is a note if harmless."
    DATA_UNUSED = "XR118", "warning", "Something that is no block or part has failure data. It is a note if harmless."
    BACKED_UP = "XR140", "warning", "An output took the place of a file of yours, which is kept as `NAME.bak`."

    SYNTAX = "XR150", "warning", "SysML v2 text has a syntax error. It is a note where the system does not reach it."
    VARIANT_ASSUMED = "XR151", "warning", "No variant of a variation is chosen, so the first is taken."

    # Values, sheets and settings
    BAD_VALUE = "XR201", "error", "A value cannot be read, has an unknown unit or is out of range."
    AMBIGUOUS_NUMBER = "XR202", "error", "A comma or point could be a decimal mark or a thousands mark."
    CONFLICT = "XR203", "error", "Two values from one source contradict each other."
    INCOMPLETE_TAGS = "XR204", "error", "A tag needs another that is not given."
    BLANK_COUNT = "XR205", "warning", "A count was saved without a value, which may mean 0."
    NEAR_TAG = "XR206", "warning", "A name is nearly that of a tag, and was not used."
    UNKNOWN_TYPE_UNIT = "XR207", "warning", "A value's type names no known unit, so the default is used."
    BAD_TABLE = "XR208", "error", "A table lacks a column that it needs, or a row does not fit."
    UNMATCHED_ROW = "XR209", "error", "A row or a name matches no element."
    AMBIGUOUS_ROW = "XR210", "error", "A row or a name can be read as different components."
    BAD_SETTINGS = "XR211", "error", "The settings file has an unknown key or a bad value."
    UNUSED_VALUE = "XR212", "warning", "A tag or a row has no effect where it stands."
    UNKNOWN_COLUMN = "XR213", "warning", "A column of a data sheet is no tag. It is a note if it only describes."
    UNKNOWN_VALUE = "XR214", "warning", "A number has a name from the field of reliability, but is no tag."
    SEVERAL_MODES = "XR215", "warning", "Several stereotypes give one element failure data, and all are counted."
    NO_INPUT = "XR216", "warning", "A value is a variable, a required value or a calculated result, and was not used."
    MISFIT = "XR217", "warning", "A value does not fit the tag whose name it has, and was not used."
    PLAIN_PROPERTY = "XR218", "warning", "A tag was taken from a value property that may mean something else."
    QUANTITY = "XR219", "warning", "A quantity differs from the number of copies, or cannot be counted exactly."
    MIXED_CURRENCIES = "XR220", "error", "Costs are given in more than one currency."
    ONE_WAY_TO_FAIL = "XR221", "warning", "Of a failureProbability and a lifetime, only one is counted."
    SHORT_LIFE = "XR222", "warning", "A mean life is under a hundredth of the mission, so its unit may be wrong."
    CAUSE_STOPS = "XR223", "warning", "A common cause does not reach all the components that may share it."
    ROW_UNUSED = "XR226", "warning", "A row of a data sheet adds nothing. It is a note for a total or a comment."
    MARK_ASSUMED = "XR227", "warning", "A point was read as a decimal mark, but may be a thousands mark."
    NAME_IN_DOUBT = (
        "XR228",
        "warning",
        "A name was read as a tag, but has a word or a letter that may change its meaning.",
    )
    UNIT_NOT_CONVERTED = "XR230", "warning", "A fault tree's parameter is not in hours, and is used as written."
    ITEM_IN_DOUBT = "XR239", "warning", "A row of a bill of materials is counted, but may mean something else."
    ERROR_VALUE = "XR240", "warning", "A cell holds an error value such as #N/A, or a formula without a result."
    UNSEEN_CELLS = "XR241", "warning", "Cells that are hidden, struck through or shown in thousands were read."
    TITLE_UNIT = "XR242", "warning", "A title or a note names a unit that may be that of a column, and was not used."

    # Structure
    SYSTEM_GUESSED = "XR301", "warning", "No block is marked as the system, so one was chosen."
    UNKNOWN_SYSTEM = "XR302", "error", "The system's name matches no block, or several."
    MISSION_ASSUMED = "XR303", "warning", "No mission time is given, so 1000 h is assumed, or 8760 h for a fault tree."
    MISSING_DATA = "XR304", "warning", "A component has no failure data and is counted as perfect."
    RANGE = "XR305", "note", "A range counts as its lower bound. That is a warning if all copies are needed."
    RECURSION = "XR306", "warning", "A block contains itself, so the composition is cut."
    COUNTED_TWICE = "XR307", "warning", "An assembly and its parts both have failure data."
    DEPLOYED_NO_DATA = "XR308", "note", "A deployed component has no failure data of its own."
    TOO_FEW = "XR309", "error", "More members are required than exist."
    FLOW_IN_GROUP = "XR310", "warning", "A flow between members of one group adds nothing."
    COPIES_PAIRED = "XR311", "note", "Instance i is taken to feed instance i."
    BAD_PATHS = "XR312", "error", "The flows under reliabilityLogic = paths make no reliability block diagram."
    SEVERAL_ENDS = "XR313", "warning", "Several sources or sinks of a block diagram stand in for each other."
    FLOW_UNUSED = "XR314", "warning", "A connector adds no dependency. It is a note where that cannot matter."
    OUTSIDE_SYSTEM = "XR315", "warning", "Blocks with reliability data are not in the system."
    NO_COMPOSITION = "XR316", "note", "There is no composition, so the blocks are taken in series."
    LONE_GROUP = "XR317", "warning", "A redundancy group has one member or a doubtful name, or no member is needed."
    SHORT = "XR318", "warning", "The system cannot work until spares or candidates are bought."
    NO_SUPPLIER = "XR319", "warning", "A receiver's supplier is not there, and it is taken to work without."
    LIKE_SUPPLIERS = "XR320", "warning", "Like parts feed one receiver, but are not declared redundant."
    SHARED_SUPPLIER = "XR321", "warning", "One shared supplier defeats a group's redundancy."
    BAD_PHASES = "XR322", "error", "A name is no phase of the mission, or a component is never active."
    COUNT_ASSUMED = "XR323", "warning", "A requiredCount by phase leaves a phase out."
    FLOW_LOOP = "XR324", "warning", "Flows form a loop, so each component in it needs all the others."
    NONE_INSTALLED = "XR325", "warning", "A part has the multiplicity 0, so it is not counted."
    BARE_ASSEMBLY = (
        "XR326",
        "warning",
        "An assembly with no failures of its own has one part, only software or no data.",
    )
    ALTERNATIVE_ASSUMED = "XR327", "warning", "A group of alternatives has one member, or does not say which is fitted."
    ALTERNATIVE_IN_DOUBT = "XR328", "warning", "An alternative is not offered, or may look too good."
    UNLIKE_MEMBERS = (
        "XR354",
        "warning",
        "Members of a group host or send different things, yet stand in for each other.",
    )
    RIVAL_SOURCES = "XR340", "warning", "Two supertypes, or two assemblies above the system, give different values."
    LANES_MERGED = "XR350", "warning", "Lanes look cross-strapped, because a port does not say where it leads."
    PORT_FAILURES = "XR351", "warning", "The failures of a port are not counted, or not for each flow through it."
    CONNECTOR_DOUBT = (
        "XR352",
        "warning",
        "A binding, a redefinition or the direction of a connector is in doubt.",
    )
    BAD_TREE = "XR330", "error", "A fault tree has a cycle, an undefined or doubled name, or a misshapen definition."
    NESTED_COUNTS = "XR353", "warning", "A part is among the copies of several parts that each have a requiredCount."
    TREE_FORM = "XR331", "warning", "A fault tree can be read, but its form is not valid Open-PSA for SCRAM."
    TREE_VALUE = "XR332", "warning", "An expression or a deviate in a fault tree has a parameter out of its range."
    REPEATED_ARGUMENT = "XR333", "warning", "A gate of a fault tree has the same argument twice."
    EVENT_TREE = (
        "XR334",
        "warning",
        "An event tree is never entered, or has an empty path or a test that is never true.",
    )
    BAD_INCLUDE = "XR335", "error", "An XInclude names no local file, selects nothing, or is part of a cycle."
    NO_FIGURE = "XR336", "warning", "A top event has no figures: it is too large, lacks data, or was not chosen."

    # Top events
    UNALLOCATED = "XR360", "warning", "A chain or function is empty, or is not allocated within the system."
    NO_ROUTE = "XR361", "warning", "A chain has an exchange between different hosts that has no route."
    BAD_TOP_EVENT = "XR362", "error", "A top event has an unknown or ambiguous name in it, or is part of a cycle."
    INPUTS_LEFT_OUT = "XR363", "warning", "A target is met, but would be missed if the ordinary inputs counted."
    UTILITY_DIRECTION = "XR364", "warning", "A line does not say which way a utility is supplied."
    LINK_UNUSED = "XR365", "warning", "The failures of a link, an actor or a node on a route are not counted."
    DIFFERENT_PHASES = "XR366", "warning", "The losses that a top event combines are not all possible in one phase."
    BAD_MODE = "XR370", "error", "Failure modes are named twice, share more than 100%, or have nothing to share."
    MODE_UNUSED = "XR371", "warning", "A failure mode has no failure data, and was not used."
    MODE_IN_DOUBT = "XR372", "warning", "The rows of an element's failure modes may make it look better than it is."
    MODE_ADDS = "XR373", "warning", "A failure mode's own data add to failure data from a lower source."

    # Repair
    NOT_REPAIRED = "XR380", "warning", "A part is never repaired, or never tested, although others are."
    BAD_REPAIR = "XR381", "error", "The tags of repair, tests or standby do not fit together."

    # Analysis
    NOT_SOLVABLE = "XR401", "error", "This combination cannot be solved, so it is refused."
    USELESS_TWIN = "XR402", "warning", "A twin makes its component no better."
    BAD_TWIN = "XR403", "error", "A twin replaces the failure model of an assembly whose parts have failure data."
    TARGET_OUT_OF_REACH = "XR404", "warning", "No option within the limits meets the target."
    INEXACT_FRONT = "XR405", "warning", "The Pareto front is not proven optimal."
    NOT_COMPUTED = "XR406", "note", "A figure does not apply or was left out, and why."
    LOWER_BOUND = "XR407", "note", "A figure for members in cold standby is a lower bound."
    NOT_A_NUMBER = "XR408", "error", "A reliability came out as not a number, so there is no result."
    SIMULATED = "XR410", "note", "A reliability without repair is simulated, and has an interval."
    NOT_OVER_PHASES = "XR415", "warning", "Analyses are left out for standby or load sharing over phases that differ."
    ONLY_RELIABILITY = "XR416", "error", "This command cannot follow standby or load sharing over phases that differ."
    NO_TRADE = "XR420", "warning", "There is no trade study, and why."
    MASS_ASSUMED = "XR421", "warning", "A spare has no mass, so the mass limit does not hold it back."
    NO_AVAILABILITY = "XR422", "error", "The objective is availability, but there are no figures with repair."
    TWIN_FOR_REPAIR = "XR423", "note", "A twin acts on repair, which the objective reliability does not count."
    NO_DESIGN = "XR428", "error", "No design sheet is written: there is no such design, or it would give other figures."
    DESIGN_UNCHECKED = (
        "XR429",
        "warning",
        "A design sheet was written, but its figures or targets could not be confirmed.",
    )

    # check and diff
    TARGET_MISSED = "XR501", "error", "A target is missed."
    TARGET_UNKNOWN = (
        "XR502",
        "error",
        "A target cannot be judged, because data under it is missing or it cannot be read.",
    )
    SINGLE_POINT = "XR503", "error", "A single point of failure is forbidden by the settings, and not accepted there."
    DROP = "XR504", "error", "The reliability falls by more than --max-drop."
    DROP_UNKNOWN = "XR505", "error", "--max-drop cannot be judged, because data is missing in one of the versions."
    BORROWED = "XR506", "warning", "A file is not in the base revision, so today's is used on both sides."
    NOT_STAGED = "XR507", "error", "In a commit hook, a file differs from what is being committed."
    TOP_EVENT_ON_ONE_SIDE = "XR510", "warning", "The top event of `diff --top` is in only one of the two versions."
    NOT_STATIC = "XR511", "error", "A top event tells members of a cold group apart in a way that no export can hold."
    EXPORT_WITHOUT_DATA = "XR512", "warning", "The top event of `export --top` rests on no failure data."

    # monitor and learn
    NO_DATA = "XR601", "error", "No component has failure data, so there is nothing to follow."
    UNKNOWN_STATE = "XR602", "error", "A row names a health state or an indicator that its component does not have."
    BAD_STATES = "XR603", "error", "The probabilities of a component's states do not sum to 1."
    BACKWARDS = "XR604", "error", "Time runs backwards in the log."
    IMPOSSIBLE = "XR605", "error", "Evidence contradicts other evidence, or the model."
    STANDBY_AS_HOT = "XR606", "warning", "Evidence on a cold group is followed as if all its members ran."
    DEPENDENCE_DROPPED = "XR607", "note", "After an observation of an assembly, its components age on independently."
    APPROXIMATED = "XR608", "warning", "After some evidence, later steps are approximate and may be too high."
    BAD_HISTORY = "XR650", "error", "A row of the history does not fit its plant, or the process tree."
    EXPOSURE = "XR651", "warning", "A row's days may not be the running time of each of its components."
    PRIOR_MATTERS = "XR652", "warning", "The process tree's prior biases the rates."
    POOR_CONVERGENCE = "XR653", "warning", "The sampling has not settled."
    HISTORY_COLUMN = "XR654", "warning", "A column of a history is not known, and was not used."
    LEARNED_OVER = "XR655", "warning", "A learned rate replaces wear-out, or is reduced by harmless failures."

    # condition
    BAD_SIGNAL = "XR701", "error", "A signal is too short, constant, not finite, or sampled too slowly."
    WHICH_CHANNEL = "XR702", "error", "A recording has several channels, and none of them is chosen."
    UNFAMILIAR = "XR703", "warning", "A signal is unlike the training recordings; an error if it is far from them."
    SPLIT_BY_TIME = "XR704", "warning", "A state has one recording, so its recall is optimistic."
    POOR_RECALL = "XR705", "warning", "A state is often missed in recordings that training did not see."
    TRAINING_LIMITED = "XR706", "warning", "One recording lowers the sample rate or shortens the window for all."
    MISSING_EXTRA = "XR707", "error", "A method needs scikit-learn or pymoo, which is not installed."

    def __init__(self, text: str, severity: Severity, summary: str) -> None:
        self.text = text
        self.severity = severity
        self.summary = summary
