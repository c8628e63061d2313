"""The generators, against their authors' known answers."""

import numpy as np
import pytest
from scipy.stats import chisquare

from gpusubtree.backends import choose_backend
from gpusubtree.replica.core.compiled import inlined
from gpusubtree.replica.core.random import below, below_wide, hashed, next_word, open_stream, philox

PHILOX = {  # counter and key: output, from Random123
    "0 0 0 0 0 0": "6627e8d5 e169c58d bc57ac4c 9b00dbd8",
    "ffffffff " * 6: "408f276d 41c83b0e a20bc7c6 6d5451fd",
    "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0": "d16cfe09 94fdcceb 5001e420 24126ea1",
}


@pytest.fixture(params=["cpu", "emulated_gpu", pytest.param("real_gpu", marks=pytest.mark.gpu)])
def run(request):
    """Launch a routine over the rows of some arrays, and return the last of them."""
    if request.param != "cpu":
        request.getfixturevalue(request.param)
    backend = choose_backend("cpu" if request.param == "cpu" else "cuda")

    def launch(routine, *arguments):
        placed = backend.allocate(arguments, 0)
        backend.launch(routine, len(arguments[-1]), *placed)
        return backend.fetch(placed[-1])

    return launch


def words(texts):
    return np.array([[int(word, 16) for word in text.split()] for text in texts], np.uint32)


@inlined
def run_philox(row, given, out):
    counter, key = (given[0], given[1], given[2], given[3]), (given[4], given[5])
    out[0], out[1], out[2], out[3] = philox(counter, key)


@inlined
def run_xoshiro(row, state, out):
    for i in range(4):
        out[i] = next_word(state)


@inlined
def run_splitmix(row, out):
    out[0] = hashed(1234567, row)


@inlined
def run_open_stream(row, seed, replica, out):
    open_stream(out, seed, 0x13, replica, 0x0370734413198A2E)


@inlined
def run_below(row, bound, rng, out):
    open_stream(rng, 1, 0, row, 0)
    out[0] = below(rng, bound) if bound < 2**32 else below_wide(rng, bound)


def test_philox(run):
    assert (
        run(run_philox, words(PHILOX), np.zeros((3, 4), np.uint32)) == words(PHILOX.values())
    ).all()


def test_xoshiro(run):
    out = run(run_xoshiro, words(["1 2 3 4"]), np.zeros((1, 4), np.uint32))
    assert out.tolist() == [[641, 1573767, 3222811527, 3517856514]]


def test_splitmix(run):
    out = run(run_splitmix, np.zeros((2, 1), np.uint64))
    assert out.ravel().tolist() == [6457827717110365317, 3203168211198807973]


def test_a_stream_is_philox_of_its_seed_purpose_replica_and_time(run):
    stream = run(run_open_stream, 0x299F31D0A4093822, 0xA308D3243F6A88, np.zeros((1, 4), np.uint32))
    given = words(["243f6a88 13a308d3 13198a2e 03707344 a4093822 299f31d0"])
    assert (stream == run(run_philox, given, np.zeros((1, 4), np.uint32))).all()


@pytest.mark.parametrize("bound", [3 * 2**30, 3 * 2**61])
def test_bounded_draws_are_unbiased_where_a_plain_scaling_is_worst(run, bound):
    values = run(
        run_below, bound, np.zeros((30_000, 4), np.uint32), np.zeros((30_000, 1), np.int64)
    )
    assert 0 <= values.min() <= values.max() < bound
    cells = values.ravel() % 3 * 3 + values.ravel() // (bound // 3)
    assert chisquare(np.bincount(cells, minlength=9)).pvalue > 1e-5
