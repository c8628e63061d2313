"""Starting a Python process that serves this one.

Unlike multiprocessing's, it neither imports the user's script again nor inherits threads or a GPU.
"""

import os
import subprocess
import sys
from typing import Any


def start_module(name: str, **streams: Any) -> Any:
    """A process in the module's `_serve`, with a pipe to its standard input."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {name} import _serve; _serve()"],
        stdin=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,  # Ctrl-C is the parent's to handle
        **streams,
    )
