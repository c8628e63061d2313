"""The work that some public methods need of a layer above their own.

No layer imports one above it. It calls one of these, which the package's `__init__` binds.
"""

from collections.abc import Callable
from typing import Any

graph_from_edges: Callable[..., Any]
graph_from_mask: Callable[..., Any]
sampler_for: Callable[..., Any]
tree_html: Callable[..., str]
trees_html: Callable[..., str]
