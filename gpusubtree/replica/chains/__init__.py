"""Markov chains, with a file for each move."""
