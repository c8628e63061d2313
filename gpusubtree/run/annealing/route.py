"""Choosing how a network's populations are made, and what a survey's findings say against them."""

import math

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.run.annealing.growth import GrownPopulation
from gpusubtree.run.annealing.survey import (
    LARGEST_SURVEYED,
    NOTABLE_SHARE,
    Survey,
    survey_of,
)
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.uniform.annealed import annealing_of, by_basins

_MANY = 6  # basins
_STEADY, _HOPEFUL = 0.25, 1.5  # spreads of the log counts by growth
_MOST_NOISE = 0.9  # of a survey whose basins are preferred
_SLACK = 0.1  # for a set that holds nearly all trees
_NAMED, _LEAST_NAMED = 3, 0.01
_SIZE_THAT_WORKS = 40  # on the disordered graphs of benchmarks/networks.py


def routed(sampler: Sampler, seed: int, host: Backend) -> tuple[Sampler, Survey | None]:
    """The sampler by growth if that finds all the trees, or else by basins; and the survey."""
    plan = annealing_of(sampler)
    if (
        not (plan.is_for_networks and 2 < plan.n <= LARGEST_SURVEYED)
        or plan.n == plan.graph.n_vertices
    ):
        return sampler, None
    survey = survey_of(plan, seed, host)
    return sampler if _growth_will_do(survey) else by_basins(sampler), survey


def _growth_will_do(survey: Survey) -> bool:
    """Whether growth missed no basin, and is steady or else the better hope.

    Among many basins, its few small populations miss some by chance. `shortfall` checks it later.
    """
    are_many = np.count_nonzero(survey.shares >= NOTABLE_SHARE) >= _MANY
    if survey.missed_by(survey.grown).sum() >= (1 / 4 if are_many else NOTABLE_SHARE):
        return False
    are_few = not (are_many or survey.shares[-1] > 1 / 2 or survey.unweighed_share > NOTABLE_SHARE)
    spread = np.std([population.log_count for population in survey.grown], ddof=1)
    return bool(spread <= (_STEADY if are_few and survey.noise <= _MOST_NOISE else _HOPEFUL))


def shortfall(sampler: Sampler, survey: Survey | None, populations: list[GrownPopulation]) -> str:
    """A clause that says what some populations have missed, if the survey shows anything."""
    if survey is None:
        return ""
    if (most := max(one.log_count for one in populations)) < survey.lower_bound - _SLACK:
        return (
            f"the log count, {most:.2f}, is below that of the spanning trees of one vertex set, "
            f"{survey.lower_bound:.2f}"
        )
    if annealing_of(sampler).by_basins:  # whose populations outdo the survey's
        return ""
    if (missed := survey.missed_by(populations)).sum() < NOTABLE_SHARE:
        return ""
    [label] = sampler.graph.labels([survey.centres.landmark(int(missed.argmax()))])
    return f"the populations found too few trees near {label!r}"


def regions_in_words(sampler: Sampler, survey: Survey) -> str:
    """A clause that names the heaviest regions, each by one of its vertices."""
    heaviest = np.argsort(-survey.log_counts[:-1], kind="stable")[:_NAMED]
    heaviest = heaviest[: max(2, np.count_nonzero(survey.shares[heaviest] >= _LEAST_NAMED))]
    labels = sampler.graph.labels([survey.centres.landmark(basin) for basin in heaviest])
    named = [
        f"{label!r} (log count {log_count:.0f})"
        for label, log_count in zip(labels, survey.log_counts[heaviest], strict=True)
    ]
    if len(named) == 1:
        return f"most trees seem to lie near {named[0]}"
    return f"the regions near {', '.join(named[:-1])} and {named[-1]} compete"


def cure_for_regions(sampler: Sampler, survey: Survey) -> str:
    plan = annealing_of(sampler)
    [label] = plan.graph.labels([survey.centres.landmark(int(survey.shares[:-1].argmax()))])
    smaller = min(_SIZE_THAT_WORKS, math.ceil(plan.n / 2))
    first = f"Fix a root, such as {label!r}; take" if plan.root is None else "Take"
    return f"{first} a subgraph round one region; or lower n to about {smaller}"
