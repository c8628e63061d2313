"""Every purpose that keys a random stream. The numbers are part of each sampler's version."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np


class Purpose(IntEnum):
    SAMPLE = 0
    PILOT = 1
    PILOT_FROM_GIVEN_START = 2
    SELF_CHECK = 3
    POPULATION = 4
    POPULATION_PILOT = 5
    COUNT = 6
    ACCEPTANCE = 7
    LINE_START = 8
    RECTANGLE_START = 9
    DISPERSED_STARTS = 10
    COVER_PILOT = 11
    LINEAGES = 12
    HEAVY_SETS = 13
    BASINS = 14
    LEVELS = 15


PLACEMENT = 0x80
"""What is added to a purpose for the stream that roots and translates a tree as it is read."""

MAX_REPLICAS = 2**56
"""A replica number and a purpose share 64 bits of Philox's counter."""


class StreamKey(NamedTuple):
    """The streams of a batch: row r is replica `first_replica + r`."""

    seed: int
    purpose: int
    first_replica: int


def stream_key(seed: int, purpose: Purpose, first_replica: int = 0) -> StreamKey:
    """The seed travels as an int64, so that all seeds share one compiled signature."""
    return StreamKey(seed - (seed >> 63 << 64), int(purpose), first_replica)


def stage_key(key: StreamKey, stage: int) -> StreamKey:
    """The streams on which the same replicas grow their starts."""
    bits = np.random.Philox(counter=[0, 0, 0, stage], key=key.seed % 2**64 + 2**64).random_raw()
    return key._replace(seed=int(bits) >> 1)


def host_stream(key: StreamKey, row: int, time: int = 0) -> np.random.Philox:
    """A replica's stream on the host.

    NumPy promises not to change these raw bits, whatever its `Generator` makes of them.
    """
    counter = np.array([0, time, key.purpose, key.first_replica + row], np.uint64)
    return np.random.Philox(counter=counter, key=key.seed % 2**64)


def host_uniforms(stream: np.random.Philox, count: int) -> np.ndarray:
    return np.asarray(stream.random_raw(count) >> np.uint64(11)) / 2**53
