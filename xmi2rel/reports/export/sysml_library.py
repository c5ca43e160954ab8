"""Our tags as a SysML v2 library, for models that want them declared."""

from xmi2rel.model.tags.vocabulary import VOCABULARY, Kind, TagSpec

_TYPES = {
    Kind.TIME: "DurationValue",
    Kind.RATE: "FrequencyValue",
    Kind.MASS: "MassValue",
    Kind.FORCE: "ForceValue",
    Kind.FLAG: "Boolean",
    Kind.COUNT: "Natural",
    **dict.fromkeys((Kind.PROBABILITY, Kind.FACTOR, Kind.COST), "Real"),
    # These take a number, with or without a unit, or a text.
    **dict.fromkeys((Kind.COUNT_BY_PHASE, Kind.TIMES, Kind.SPEED, Kind.TEMPERATURE, Kind.TEMPERATURE_DIFFERENCE), ""),
}
# The short name, name, type, reference unit and factor of the units that the standard library lacks.
_UNITS = (
    ("FIT", "failuresInTime", "FrequencyUnit", "SI::Hz", "1E-9 / 3600"),
    ("FPMH", "failuresPerMillionHours", "FrequencyUnit", "SI::Hz", "1E-6 / 3600"),
    ("yr", "year", "DurationUnit", "SI::h", "8760"),
)
_REDUNDANCY = (
    "requiredCount redundancyGroup standbyMode switchReliability dormancyFactor dormantFailureRate loadSharingExponent "
    "commonCauseBeta commonCauseBetaDetected commonCauseGroup repairCrews"
)
_HEAD = """library package Xmi2rel {
    doc /* The tags of xmi2rel, generated from its vocabulary. A model need not import them. */
    private import ScalarValues::*;
    private import ISQ::*;
    private import MeasurementReferences::ConversionByConvention;
"""


def library_text() -> str:
    """Return the library. Each tag is an attribute of Failable and of the metadata Reliability."""
    specs = list(VOCABULARY.values())
    parts = [_HEAD, *map(_unit, _UNITS)]
    parts += (
        f"    enum def {_type_of(spec)} {{ {' '.join(f'{word};' for word in spec.choices)} }}"
        for spec in specs
        if spec.choices
    )
    parts += (f"    metadata def <{spec.name}> {_capitalised(spec.name)};" for spec in specs if spec.kind is Kind.FLAG)
    parts += [
        _definition("abstract part def Failable", [spec for spec in specs if {"block", "system"} & set(spec.places)]),
        _definition("metadata def Reliability", specs),
        _definition("metadata def Redundancy", [VOCABULARY[name] for name in _REDUNDANCY.split()]),
        _definition("metadata def ReliabilityAnalysis", [VOCABULARY["reliabilityLogic"]]),
        _definition(
            "requirement def ReliabilityTarget",
            [spec for spec in specs if "requirement" in spec.places],
            "subject system;",
        ),
    ]
    return "\n".join([*parts, "}\n"])


def _unit(unit: tuple[str, str, str, str, str]) -> str:
    short, name, kind, reference, factor = unit
    conversion = f":>> referenceUnit = {reference}; :>> conversionFactor = {factor};"
    member = f":>> unitConversion : ConversionByConvention {{ {conversion} }}"
    return f"    attribute <{short}> {name} : {kind} {{\n        {member}\n    }}"


def _capitalised(name: str) -> str:
    return name[0].upper() + name[1:]


def _type_of(spec: TagSpec) -> str:
    name = "Logic" if spec.name == "reliabilityLogic" else _capitalised(spec.name)
    return name if spec.choices else _TYPES.get(spec.kind, "String")


def _definition(head: str, specs: list[TagSpec], *first: str) -> str:
    members = list(first)
    for spec in specs:
        typed, count = f" : {_type_of(spec)}" if _type_of(spec) else "", "*" if spec.kind is Kind.TIMES else "1"
        members.append(f"attribute {spec.name}{typed} [0..{count}] {{ doc /* {spec.meaning.replace('`', '')} */ }}")
    return "\n".join([f"\n    {head} {{", *(f"        {member}" for member in members), "    }"])
