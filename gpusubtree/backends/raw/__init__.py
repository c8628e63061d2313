"""The hand-written CUDA kernels: their sources, and when and how each is launched."""
