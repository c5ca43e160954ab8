"""Which tags a block holds itself. The language inherits attribute by attribute, and xmi2rel a life as a whole."""

from xmi2rel.model.elements import Tag
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.attributes import Attributes
from xmi2rel.readers.sysml2.syntax import Element

# A life is given by these together.
_TOGETHER = (
    {"weibullScale", "weibullShape", "weibullLocation"},
    {"MTTF", "weibullShape", "weibullLocation"},
    {"B10", "weibullShape", "weibullLocation"},
    {"lognormalMedian", "lognormalSigma"},
    {"bearingRating", "bearingLoad", "bearingSpeed"},
    {"insulationClassTemperature", "windingTemperature"},
    {"failureProbability", "failureRate"},
    {"failureProbability", "MTBF"},
)
# One tag of each way to give a life.
LIFETIMES = (
    "failureRate",
    "MTBF",
    "MTTF",
    "weibullScale",
    "reliability",
    "B10",
    "lognormalMedian",
    "bearingRating",
    "windingTemperature",
)
LIVES = (*LIFETIMES, "failureProbability")


def own_tags(attributes: Attributes, element: Element, generals: list[Element]) -> tuple[Tag, ...]:
    """Return the tags that no general has as they are here, with those that they go together with."""
    tags = attributes.of(element)
    inherited = [attributes.of(general) for general in generals]
    own = {key: tag for key, tag in tags.items() if all(other.get(key) != tag for other in inherited)}
    if generals[1:] and generals[0].place == element.place and generals[0].owner is element.owner:
        # A usage as its variant: what the usage says itself ranks above the variant.
        own |= {key: tag for key, tag in tags.items() if attributes.holders[element].get(key) is generals[0]}
    if not (own and inherited):
        return tuple(own.values())
    names = {key: (recognise(tag.name) or ("",))[0] for key, tag in tags.items()}
    for key in attributes.outranked(element, [key for key, name in names.items() if name in LIFETIMES]):
        # An operand has changed a formula that a nearer life has set aside.
        own.pop(key, None)
        del names[key]
    given, changed = set(names.values()), {names.get(key) for key in own}
    partners = {name for group in _TOGETHER if group & changed and len(group & given) > 1 for name in group}
    return (*own.values(), *(tags[key] for key, name in names.items() if name in partners - changed))
