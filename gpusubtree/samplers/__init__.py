"""From a model and a graph to a `Sampler`. `registry.py` lists what sets each model up."""
