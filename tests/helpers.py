import numpy as np
import pytest

may_warn = pytest.mark.filterwarnings("ignore::gpusubtree.errors.ConvergenceWarning")


def assert_same_trees(actual, *expected_parts):
    for column in (lambda t: t.parents, lambda t: t.vertex_keys(), lambda t: t.copies):
        expected = np.concatenate([column(part) for part in expected_parts])
        np.testing.assert_array_equal(column(actual), expected, strict=True)
