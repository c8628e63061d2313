"""`gpusubtree reproduce`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import Device, Threads


def reproduce(
    out: Annotated[
        Path, Option("--out", "-o", help="The page. Its figures go beside it, as .json.")
    ] = Path("reproduction.html"),
    full: Annotated[
        bool, Option("--full", help="Take the full numbers of trees. It resumes if stopped.")
    ] = False,
    figures: Annotated[
        bool, Option("--figures", help="Draw the counterpart of each of the paper's pictures.")
    ] = False,
    only: Annotated[
        list[str] | None,
        Option(help="uniform, dla, kruskal, gallery, figures or conjectures; or several."),
    ] = None,
    seed: Annotated[int, Option(help="The seed of every run.")] = 1,
    device: Device = "auto",
    threads: Threads = None,
) -> None:
    """Run the paper's three studies again, or test its conjectures, and write a page of results."""
    found = gs.reproduce(
        out,
        full=full,
        figures=figures,
        only=only,
        seed=seed,
        device=device,
        threads=threads,
        progress=True,
    )
    for name, study in found["studies"].items():
        verdicts = [own["verdict"] for own in study["values"] + study["exponents"]]
        agreeing, others = verdicts.count("agrees"), verdicts.count("disagrees")
        print(
            f"{name}: {sum(study['trees']):,} trees; {agreeing} figures agree, {others} disagree."
        )
    for number, findings in found.get("conjectures", {}).items():
        counts = Counter(own["verdict"] for own in findings)
        print(f"Conjecture {number}'s claims: {', '.join(f'{k} {x}' for x, k in counts.items())}.")
    print(f"Wrote {out} and {out.with_suffix('.json')}.")
