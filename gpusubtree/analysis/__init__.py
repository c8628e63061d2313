"""The findings on a run: its statistics, its diagnosis, and exponents across sizes."""
