"""Spreading a run over several GPUs, or over a cluster."""
