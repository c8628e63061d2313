"""Add the pins that the table lacks. One that it has is never changed."""

import json
import warnings

import gpusubtree as gs
from tests.pins.cases import CASES, OPTIONS, TABLE, pin_of

warnings.simplefilter("ignore", gs.ConvergenceWarning)
pins = json.loads(TABLE.read_text())
for case in CASES:
    if str(case) not in pins:
        pins[str(case)] = pin_of(gs.sample(case.graph, case.model, device="cpu", **OPTIONS))
lines = (f"{json.dumps(name)}: {json.dumps(pin)}" for name, pin in sorted(pins.items()))
TABLE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
