"""Graphs as replica code sees them: topologies, ports, symmetries and random walks."""
