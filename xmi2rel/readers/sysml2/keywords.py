"""The keywords of SysML v2, by what they do in a statement."""


def words(text: str) -> frozenset[str]:
    """Return the words of a text as a set."""
    return frozenset(text.split())


PREFIXES = words(
    "public private protected abstract variation variant ref in out inout end derived constant readonly individual "
    "snapshot timeslice standard library then assert not require assume return nonunique ordered composite portion"
)
KINDS = words(
    "package part attribute item port connection interface flow stream binding allocation occurrence enum metadata "
    "requirement constraint action subject actor stakeholder"
)
# Behaviour that is declared as a part is.
DECLARED = words(
    "state calc analysis verification use case view viewpoint rendering concern objective succession message "
    "merge decide join fork"
)
# Behaviour that refers to a usage, or declares one after a further keyword, as in `exhibit state`.
REFERRING = {
    "perform": words("action"),
    "satisfy": words("requirement"),
    "exhibit": words("state"),
    "include": words("use"),
    "event": words("occurrence"),
    "render": words("rendering"),
    "frame": words("concern"),
    "verify": words("requirement"),
}
# These declare nothing that structure could name.
STEPS = words(
    "transition first filter expose entry exit do accept send assign if else while loop for until terminate interaction"
)
# These say nothing of structure, and are passed over with their bodies.
BEHAVIOUR = DECLARED | STEPS | (REFERRING.keys() - {"perform", "satisfy"})
COMMENTS = words("doc comment rep language locale")
SHORT_LINES = {"connect": "connection", "bind": "binding", "allocate": "allocation"}
RELATIONS = {":": "types", ":>": "subsets", "specializes": "subsets", "subsets": "subsets", ":>>": "redefines"}
RELATIONS |= {"redefines": "redefines", "::>": "references", "references": "references", "=>": "", "crosses": ""}
STARTS = KINDS | BEHAVIOUR | COMMENTS | words("import alias perform satisfy dependency") | frozenset(SHORT_LINES)
RESERVED = STARTS | PREFIXES | frozenset(RELATIONS) | words("def defined default of from to by about parallel")
# No statement of behaviour holds one of these, so the next statement has begun.
STRUCTURE = (
    (KINDS - words("action stream")) | frozenset(SHORT_LINES) | words("import alias perform satisfy dependency #")
)
