"""What one replica does, written once and compiled for CPU cores and for CUDA.

It keeps to arithmetic that both do alike, so they give the same bits. It never allocates or raises.
Its moves cite Fredes and Marckert, *Models of random subtrees of a graph* (arXiv:2102.12738).
"""
