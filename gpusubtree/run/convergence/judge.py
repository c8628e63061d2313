"""The one judge of convergence. It turns a schedule's evidence into a verdict with its reason."""

from typing import NamedTuple, Protocol

from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Diagnostics, Method


class Claim(NamedTuple):
    """The claim that so many steps bring a sampler's replicas to equilibrium."""

    sampler: Sampler
    steps: int
    is_given: bool
    """Whether the user chose the steps."""

    @property
    def burn_in(self) -> str:
        return self.sampler.in_words(self.steps)


class Doubt(NamedTuple):
    symptom: str
    cure: str
    refutes: bool = True
    """Whether the evidence speaks against the claim. If not, there is only too little of it."""


class Evidence(Protocol):
    def doubt(self, claim: Claim) -> Doubt | None:
        """What this evidence has against the claim, if anything."""

    def support(self, claim: Claim) -> str:
        """A sentence on why the claim holds, which may be empty."""


def judge(
    claim: Claim, method: Method, *evidence: Evidence, r_hat: float | None = None
) -> Diagnostics:
    """The verdict on a claim. It holds if no evidence casts doubt, and the first doubt is told."""
    doubt = next(filter(None, (piece.doubt(claim) for piece in evidence)), None)
    if doubt is None:
        support = " ".join(filter(None, (piece.support(claim) for piece in evidence)))
        return Diagnostics(True, method, support, r_hat)
    if not doubt.refutes:
        message = (
            f"Unchecked: {claim.burn_in} may not be enough, since {doubt.symptom}. {doubt.cure}."
        )
        return Diagnostics(False, "unchecked", message, r_hat)
    message = (
        f"Not converged after {claim.burn_in}: {doubt.symptom}, so the trees may be biased. "
        f"{doubt.cure}."
    )
    return Diagnostics(False, method, message, r_hat)
