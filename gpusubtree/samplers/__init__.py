"""Checking a model against a graph, and making its `Sampler`. These modules load numba."""
