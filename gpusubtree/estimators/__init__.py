"""Arithmetic on arrays: observables, standard errors, R-hat and the bootstrap."""
