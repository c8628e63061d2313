"""The kernel `batched`: a Markov chain on lattice trees whose moves come in independent batches."""
