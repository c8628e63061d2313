"""What was found for a conjecture, and the one rule that turns an estimate into a verdict."""

import math
from typing import Literal, NamedTuple

from gpusubtree.studies.conjectures.charts import Chart
from gpusubtree.studies.conjectures.fits import PLAIN, Estimate, exponent, spreads
from gpusubtree.studies.conjectures.laboratory import Scaled

MARGIN = 3  # standard errors

NEGATIVE, NOT_NEGATIVE = (-math.inf, 0), (0, math.inf)
NEAR_ZERO = -0.01, 0.01
"""What stands for an exponent of exactly 0, which no simulation could support."""

Verdict = Literal["supported", "contradicted", "undecided"]


class Finding(NamedTuple):
    """One claim of a conjecture, set against a measurement."""

    claim: str
    quantity: str
    estimate: Estimate
    allowed: tuple[float, float]
    """The values of the quantity that the claim allows."""
    possible: tuple[Verdict, ...] = "supported", "contradicted"
    """The verdicts that the quantity can bear out. A bound, for one, can only contradict."""

    @property
    def verdict(self) -> Verdict:
        """Where all the forms of fit lie, with a margin on either side."""
        _, error, lowest, highest = self.estimate
        low, high = lowest - MARGIN * error, highest + MARGIN * error
        least, most = self.allowed
        holds = {
            "supported": least <= low and high <= most,
            "contradicted": high < least or low > most,
        }
        return next((verdict for verdict in self.possible if holds[verdict]), "undecided")


def limit_law(name: str, scaled: Scaled) -> Finding:
    """The claim that a rescaled length converges in distribution, so that its shape settles.

    A shape that still drifts contradicts nothing, since it may settle later or narrow to a point.
    """
    claim, drift = f"The rescaled {name} has a limit law", exponent(spreads(scaled), PLAIN)
    return Finding(claim, "Exponent of its relative spread", drift, NEAR_ZERO, ("supported",))


class Assessment(NamedTuple):
    title: str
    findings: list[Finding]
    charts: list[Chart]
