import numpy as np
import pytest

from gpusubtree.backends import CpuBackend

may_warn = pytest.mark.filterwarnings("ignore::gpusubtree.errors.ConvergenceWarning")


class Cramped(CpuBackend):
    """Tiny batches, and launches that pause at every chance, in mid-move too."""

    launch_seconds = 0

    def batch_memory(self):
        return 1


def assert_same_trees(actual, *expected_parts):
    for column in (lambda t: t.parents, lambda t: t.vertex_keys(), lambda t: t.copies):
        expected = np.concatenate([column(part) for part in expected_parts])
        np.testing.assert_array_equal(column(actual), expected, strict=True)
    for name in ("edge_labels", "attempts"):
        if getattr(actual, name) is not None:
            expected = np.concatenate([getattr(part, name) for part in expected_parts])
            np.testing.assert_array_equal(getattr(actual, name), expected, strict=True)
