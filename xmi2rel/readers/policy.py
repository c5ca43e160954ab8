"""The [check] table of xmi2rel.toml."""

from typing import cast, get_args

from xmi2rel.model.codes import Code
from xmi2rel.model.policy import Level, Policy
from xmi2rel.readers.toml import Section

# The other errors leave no result to check, so to lower one would pass a model unseen.
_JUDGEMENTS = (Code.TARGET_MISSED, Code.TARGET_UNKNOWN, Code.SINGLE_POINT)


def read_policy(check: Section) -> Policy:
    check.allow(("strict", "single_points", "accepted_single_points", "codes", "elements"))
    elements = check.table("elements")
    return Policy(
        strict=bool(check.get("strict", bool, "true or false")),
        forbid_single_points=check.one_of("single_points", ("allow", "forbid")) == "forbid",
        accepted_single_points=tuple(check.texts("accepted_single_points")),
        codes=_levels(check.table("codes")),
        elements={pattern: _levels(elements.table(pattern)) for pattern in elements.values},
    )


def _levels(section: Section) -> dict[str, Level]:
    known = {code.text: code for code in Code}
    levels = {}
    for key in section.values:
        code, level = known.get(key.upper()), cast(Level, section.one_of(key, get_args(Level)))
        if code is None:
            raise section.fault(key, "is no code. docs/diagnostics.md lists them.")
        if code.severity == "error" and code not in _JUDGEMENTS and level != "error":
            raise section.fault(key, "stops the analysis, so it cannot be lowered. Remove the line.")
        levels[code.text] = level
    return levels
