"""Graphs in, trees out: file readers and the tree store."""
