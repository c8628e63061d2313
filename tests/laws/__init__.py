"""Exact laws, worked out with no help from the package, and the harness that tests them."""
