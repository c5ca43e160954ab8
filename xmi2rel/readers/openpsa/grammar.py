"""How many arguments each operation takes."""

from collections.abc import Container

_MANY = range(1, 1 << 62)
_FUNCTIONS = "neg abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor not"
_PAIRS = "mod pow eq df lt gt leq geq exponential uniform-deviate normal-deviate gamma-deviate beta-deviate"

FORMULAS: dict[str, Container[int]] = {
    **dict.fromkeys(("and", "or", "xor", "nand", "nor", "atleast", "cardinality"), _MANY),
    **dict.fromkeys(("not", "null"), (1,)),
    **dict.fromkeys(("iff", "imply"), (2,)),
}
# The pairs in the cases of a switch and the bins of a histogram count as two.
EXPRESSIONS: dict[str, Container[int]] = {
    **dict.fromkeys(("add", "sub", "mul", "div", "min", "max", "mean", "and", "or"), _MANY),
    **dict.fromkeys(_FUNCTIONS.split(), (1,)),
    **dict.fromkeys(_PAIRS.split(), (2,)),
    **dict.fromkeys(("pi", "test-initiating-event", "test-functional-event"), (0,)),
    "system-mission-time": (0,),
    "ite": (3,),
    "switch": range(1, 1 << 62, 2),
    "histogram": range(3, 1 << 62, 2),
    "lognormal-deviate": (2, 3),
    "GLM": (4,),
    "Weibull": (4,),
    "periodic-test": (4, 5, 11),
}
# The condition of an <if> is not counted.
INSTRUCTIONS: dict[str, Container[int]] = {
    **dict.fromkeys(("initial-state", "fork", "path"), _MANY),
    "block": range(1 << 62),
    "if": (1, 2),
}
# The attributes that an operation's meaning depends on.
NAMES = {
    "fork": ("functional-event",),
    "path": ("state",),
    "test-initiating-event": ("name",),
    "test-functional-event": ("name", "state"),
}


def in_words(counts: Container[int]) -> str:
    """Return the allowed numbers of arguments as words for a message."""
    if isinstance(counts, tuple):
        return " or ".join(map(str, counts))
    return "at least 1" if counts is _MANY else "pairs and one more"
