"""The set-up of each model, which fits it to a graph and gives a `Sampler`."""
