"""Subtrees that are taken from a source tree."""
