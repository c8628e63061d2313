import json

import matplotlib.image
import pytest

import gpusubtree as gs
from tests.helpers import assert_same_trees


def test_sample_stats_and_plot(command):
    sampled = command("sample uniform --graph z2 -n 50 --replicas 8 --seed 1 -o trees.zarr")
    assert sampled.out == "Wrote 8 trees to trees.zarr (seed 1).\n"
    assert "Running on" in sampled.err
    trees = gs.sample("z2", gs.models.Uniform(50), replicas=8, seed=1)
    assert_same_trees(gs.open("trees.zarr"), trees)

    report = json.loads(command("stats trees.zarr --json").out)
    assert report["observables"]["width"]["mean"] == gs.observe(trees)["width"].mean()
    assert sum(share["mean"] for share in report["degree_shares"].values()) == pytest.approx(1)
    assert "leaf share" in command("stats trees.zarr").out

    command("plot trees.zarr -o trees.png")
    assert matplotlib.image.imread("trees.png")[..., :3].min() < 0.3


def test_a_file_with_a_typed_root_a_start_and_awkward_labels(command, tmp_path):
    (tmp_path / "g.csv").write_text("from,to\n007,$x^$\n$x^$,<b>[/c]\n<b>[/c],007\ny,z\n")
    (tmp_path / "start.csv").write_text("007,$x^$\n$x^$,<b>[/c]\n")
    sampled = command("sample uniform -g g.csv -n 3 --root 007 --start start.csv -o t.zarr")
    assert "5 vertices, 4 edges, 2 components" in sampled.err
    assert gs.open("t.zarr")[0].nodes()[0] == "007"
    command("plot t.zarr -o t.svg")
    assert "$x^$" in (tmp_path / "t.svg").read_text()
    command("census -g g.csv -n 2 --replicas 50 -o census.svg")
    assert "--largest-component" in command("sample uniform -g g.csv -n 2 --kernel C", status=2).err
    assert (
        "largest component of g.csv"
        in command("sample uniform -g g.csv -n 2 --largest-component").out
    )


def test_a_run_that_has_not_converged_says_so_everywhere(command):
    sampled = command("sample uniform --graph z2 -n 50 --steps 1e0 -o trees.zarr")
    assert "Warning: Not converged" in sampled.err
    assert "NOT converged" in sampled.out
    assert "Not converged" in command("stats trees.zarr").out


@pytest.mark.parametrize(
    "line",
    [
        "sample uniform --graph z2 -n 0",
        "sample uniform --graph z2 -n many",
        "sample uniform --graph z2",
        "sample uniform --graph nowhere.txt -n 3",
        "sample uniform --graph . -n 3",
        "sample uniform --graph z2 -n 3 --device cuda:99",
        "sample unicorn",
        "stats nowhere.zarr",
        "plot .",
        "bench -n 1x",
        "bench -o plot.txt",
    ],
)
def test_bad_input_exits_2_with_a_line_or_two(command, line):
    printed = command(line, status=2)
    assert printed.out == ""
    assert printed.err.startswith("Error: ")
    assert printed.err.count("\n") <= 2


def test_help_is_made_from_the_model(command):
    assert "The number of vertices." in command("sample uniform --help").out
