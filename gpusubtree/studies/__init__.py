"""The paper's simulation studies, run again and set beside its figures; and its conjectures."""
