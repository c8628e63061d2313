"""Every use of a name that numba or numba-cuda does not promise to keep.

pyproject.toml caps both at the versions on which tests/backends/test_numba_internals.py passes.
"""
