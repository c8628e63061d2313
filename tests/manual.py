"""The manual's examples: Python and shell blocks, each with any block of text that follows it."""

import contextlib
import io
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]

_BLOCK = re.compile(
    r"(?P<excuse><!-- not run: [^\n]+ -->\n)?```(?P<language>python|sh)\n(?P<code>.*?)```\n"
    r"(?:\n```text\n(?P<printed>.*?)```)?",
    re.DOTALL,
)


class Example(NamedTuple):
    language: str
    code: str
    printed: str | None


def examples(page):
    found = _BLOCK.finditer(page.read_text("utf-8"))
    return [Example(*block.group(*Example._fields)) for block in found if not block["excuse"]]


def outputs(page):
    """Runs them in order in the current folder, and yields each with what it printed."""
    names = {}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for example in examples(page):
        if example.language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(example.code, names)
            yield example, printed.getvalue()
        else:
            command = ["bash", "-euo", "pipefail", "-c", example.code]
            done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True)
            assert done.returncode == 0, done.stderr.decode()
            yield example, done.stdout.decode()
