"""Putting a graph's arcs in cyclic order. Any order gives the right law; a good one gives speed.

The order is part of the version of the kernel `ports`, since it decides a seed's trees.
"""
