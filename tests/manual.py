"""The manual's examples: Python and shell blocks, each with any block of text that follows it."""

import contextlib
import io
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]

_BLOCK = re.compile(
    r"(?P<excuse><!-- not run: [^\n]+ -->\n)?```(?P<language>python|sh)\n(?P<code>.*?)```\n"
    r"(?:\n```text\n(?P<printed>.*?)```)?",
    re.DOTALL,
)
_FILE = re.compile(r"```{code-block} python\n:caption: (\S+)\n\n(.*?)```", re.DOTALL)


class Example(NamedTuple):
    language: str
    code: str
    printed: str | None


def examples(page):
    found = _BLOCK.finditer(page.read_text("utf-8"))
    return [Example(*block.group(*Example._fields)) for block in found if not block["excuse"]]


def files_of(page):
    """The files that a page tells its reader to save, by their names."""
    return dict(_FILE.findall(page.read_text("utf-8")))


def outputs(page):
    """Run a page's examples in order in the current folder, and yield each with what it printed."""
    names = {}
    for name, text in files_of(page).items():
        Path(name).write_text(text)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for example in examples(page):
        if example.language == "python":
            with (
                contextlib.redirect_stdout(io.StringIO()) as printed,
                patch("sys.path", [os.getcwd(), *sys.path]),
            ):
                exec(example.code, names)
            yield example, printed.getvalue()
        else:
            command = ["bash", "-euo", "pipefail", "-c", example.code]
            done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True)
            assert done.returncode == 0, done.stderr.decode()
            yield example, done.stdout.decode()
