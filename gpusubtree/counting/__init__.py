"""Exact counts of subtrees, on the host. `polynomial.py` chooses among the methods."""
