"""The log weight of a connected set, in the integers of `gibbs/energy.py`."""

from typing import Any, NamedTuple

from gpusubtree.replica.chains.gibbs.energy import Field, field_at
from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.state.neighbours import neighbour, number_of, ways_out
from gpusubtree.replica.state.occupancy import Occupancy, slot_at


class SetWeights(NamedTuple):
    contact: int
    empty_neighbour: int
    field: Field
    logs: Row  # of the whole numbers, as far as the chain's ratios go


@inlined
def _is_beside(graph: Any, sites: Occupancy, site: int) -> bool:
    for port in range(ways_out(graph, site)):
        head, copy = neighbour(graph, site, port)
        if copy != NONE and slot_at(sites, head) != NONE:
            return True
    return False


@inlined
def of_site(weights: SetWeights, graph: Any, sites: Occupancy, site: int) -> int:
    """What an empty site would add to the set's log weight, but for its contacts."""
    gain = field_at(weights.field, number_of(graph, site)) if weights.field.size else 0
    if weights.empty_neighbour:
        change = -i64(_is_beside(graph, sites, site))
        for port in range(ways_out(graph, site)):
            head, copy = neighbour(graph, site, port)
            change += (
                copy == 0 and slot_at(sites, head) == NONE and not _is_beside(graph, sites, head)
            )
        gain += weights.empty_neighbour * change
    return gain
