"""Whether a name that is no tag still belongs to the field of reliability, so that its number may matter."""

import re
from functools import lru_cache

# Stems that have no other common meaning in a system model, wherever they stand in a name.
_STEMS = re.compile(
    r"fail|reliab|mtbf|mttf|mttr|mtbu|mtbc|mtbr|mdtf|dorman|standby|weibull|lognormal|hazardrate|lambda|λ|redundan|"
    r"commoncause|betafactor|prooftest|testinterval|diagnosticcoverage|availability|wearout|derating|stressfactor|"
    r"lifetime|servicelife|usefullife|designlife|shelflife|lifeexpect|meanlife|meantime|dutycycle|occurrence|"
    r"pfdavg|testcoverage|verfügbarkeit|koutofn|maintainab|survival|anzahl|ausfall|lebensdauer|zuverlässig|défaillance|fiabilit"
)
# These count only as words of their own: "fit" is in "profit", and "life" in "lifecycleCost".
_WORDS = re.compile(
    r"fits?|fpmh|pfd(avg)?|pfhd?|pti|ptc|hft|ccf|sff|mdt|mrt|[bl]10[dh]?|life|wear|faults?|repairs?|spares?|hazard|qty|quantity|"
    r"duty|downtime|[1-9]oo[1-9]|[km]oon|pi[eqt]"
)
_WORD = re.compile(r"[A-Z]+\d+[a-z]*|[A-Z]+(?![a-z])|[A-Z]?[a-z]+\d*|\d+[a-z]+\d+")


@lru_cache(maxsize=8192)
def is_field_term(name: str) -> bool:
    """Return whether the name of a value speaks of failure, repair, life or redundancy."""
    name = name.rpartition("::")[2][:200]
    if _STEMS.search(re.sub(r"[\W_]", "", name).casefold()):
        return True
    return any(_WORDS.fullmatch(word.casefold()) for word in _WORD.findall(name))
