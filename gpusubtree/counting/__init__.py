"""Exact combinatorics on the host. For counts, `polynomial.py` chooses among the methods."""
