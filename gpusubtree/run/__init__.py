"""A run, from request to trees: batches, pilots, populations, checkpoints, GPUs and clusters."""
