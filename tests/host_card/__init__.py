"""A CUDA card made of host memory, on which the package's own CUDA backend runs unchanged."""
