"""From a run to findings: its statistics, its diagnosis, and exponents across sizes."""
