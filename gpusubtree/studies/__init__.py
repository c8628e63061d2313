"""The paper's three simulation studies, run again and set beside its figures."""
