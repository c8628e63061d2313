"""Observables, summaries and convergence diagnostics."""
