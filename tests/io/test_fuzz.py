"""Mangled files give graphs or `InputError`, within limits on memory and processor time."""

import logging
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.io.readers.formats import FORMATS
from tests.helpers import python
from tests.io import test_formats as samples
from tests.io import test_misread as misread
from tests.io.reading import lines

TABLES = [
    "from,to,weight / a,b,1 / b,c,2",
    ",a,b / 0,x,y / 1,y,z / 2,z,x",
    '"from" "to" / "1" 2 3 / "2" 3 1',
    "(0, 0) (1, 0) {'weight': 2} / (0, 0) (0, 1) {'weight': 1}",
    ",a,b,c / a,0,1,1 / b,1,0,1 / c,1,1,0",
    "0 1 1 1 / 1 0 1 1 / 1 1 0 1 / 1 1 1 0",
    "3 2 011 / 7 2 5 / 7 1 5 3 2 / 1 2 2",
    "% bip / 1 1 / 1 2 / 2 1",
    "a b c / b c / c",
    "a: b, c / b: c",
    "a 2 / b {} / c {} / b 0 / c 0",
    "# a / b 2 / c 1 / # b / c 3",
    "a pp b c / b pd c / d",
    "p edge 3 2 / e 1 2 1 / e 2 3 1",
    "%%MatrixMarket matrix coordinate real general / 3 3 2 / 1 2 1 / 2 3 1",
    "dl n=3 labels embedded data: / a b c / a 0 2 0 / b 2 0 5 / c 0 5 0",
    '{"a": {"0": 1, "1": 2}, "b": {"0": 2, "1": 3}}',
    '{"a": ["b", "c"], "b": [], "c": ["b"]}',
    "p tw 3 2 / 1 2 / 2 3",
    "3 / 1 1 / 2 / 2 2 / 1 3 / 3 1 / 2",
    "0 3 map id / 1 2 0,5 / 2 3 1.5D0",
    "3 3 2 / 2 1 1.5 / 3 2 1",
    '"from","to","km" / -,-,km / "a","b","1,200" / "b",NA,2 / "c", / Total,,3',
    ",a,b,Total / a,--,1,1 / b,1,--,1 / Total,1,1,2",
    "#a #b / #b c / c #a",
    '{"nodes": [{"key": "a"}], "edges": [{"source": "a", "target": "a", "attributes": {}}]}',
    misread.STP.format(1, 2),
    misread.GROUP,
    misread.YED,
    ":CcKI",
    "IheA@GUAo",
]
TEXTS = [samples.PAJEK, samples.GML, samples.DOT, samples.DL, samples.GEXF, *map(lines, TABLES)]
SEEDS = [text.encode() for text in TEXTS] + [
    samples.zipped(a="1 2\n2 3\n"),
    samples.saved(np.save, np.eye(4)[::-1]),
    samples.saved(np.savez, **samples.SPARSE, indices=[1]),
]
TYPOS = [x.encode() for x in [*"012a \"'*,;:\t\n-[]{}()#%~=<>.\0²", "", "9" * 25, "nan", "1e999"]]


def mangled(rng):
    content = rng.choice(SEEDS)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(content) + 1)
        stop = start + rng.choice([0, 1, 1, 4, 30])
        typo = rng.choice([rng.choice(TYPOS), content[start:stop] * rng.choice([0, 2, 50])])
        content = content[:start] + typo + content[stop:]
    return content


def fuzz(seeds):
    """The numbers of graphs and of refusals."""
    import resource
    from unittest import mock

    import psutil

    logging.disable(logging.CRITICAL)
    most = psutil.Process().memory_info().vms + 2**31
    resource.setrlimit(resource.RLIMIT_AS, (most, most))
    resource.setrlimit(resource.RLIMIT_CPU, (60 + len(seeds) // 50,) * 2)
    refusals = 0
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch("gpusubtree.io.readers.parsed.free_host_memory", return_value=2**26),
    ):
        for rng in map(random.Random, seeds):
            (path := Path(folder, "mangled")).write_bytes(content := mangled(rng))
            options = {name: rng.random() < 0.3 for name in ("weights", "keep_parallel")}
            options["format"] = rng.choice(FORMATS) if rng.random() < 0.2 else None
            try:
                gs.graph(path, **options)
            except gs.InputError:
                refusals += 1
            except Exception as error:
                raise AssertionError(content, options) from error
    return len(seeds) - refusals, refusals


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
def test_a_mangled_file_reads_or_is_refused():
    done = python("from tests.io.test_fuzz import fuzz; print(*fuzz(range(3000)))")
    assert min(map(int, done.stdout.split())) > 300
