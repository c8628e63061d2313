"""Every use of a name that numba or numba-cuda does not promise to keep.

For the CPU these only make compiling quicker, and `replica/core/private_names.py` checks
them first. `cuda.py` is the one module that imports numba-cuda.
"""
