"""What one replica does, written once and compiled for CPU cores and for CUDA.

Decisions use integers only, so both targets give the same bits. Nothing here allocates or raises.
"""
