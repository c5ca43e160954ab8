"""The coverages of something that is made of items or of failure modes."""

import math
from collections.abc import Sequence

# On an assembly, these hold for the parts in it that lack them.
INHERITED_TAGS = (
    "MTTR",
    "proofTestInterval",
    "proofTestOffset",
    "diagnosticCoverage",
    "proofTestCoverage",
    "repairCrews",
)
COVERAGE_TAGS = ("diagnosticCoverage", "proofTestCoverage")


def mean_coverages(
    rates: Sequence[float], diagnostic: Sequence[float | None], proof_test: Sequence[float | None]
) -> dict[str, float]:
    """Return the coverages that any item states: the diagnostic one weighted by rate, the test's by hidden rate.

    An item that states none counts as not covered.
    """
    hidden = [rate * (1 - (covered or 0.0)) for rate, covered in zip(rates, diagnostic, strict=True)]
    found = {}
    for name, weights, stated in zip(COVERAGE_TAGS, (rates, hidden), (diagnostic, proof_test), strict=True):
        if any(value is not None for value in stated):
            values, total = [value or 0.0 for value in stated], math.fsum(weights)
            covered = math.fsum(weight * value for weight, value in zip(weights, values, strict=True))
            found[name] = min(covered / total, 1.0) if total else min(values)
    return found
