"""The samplers of `Uniform`. `auto.py` chooses among them."""
