"""Trying out and preparing the machine: its kernels, its throughput and its compile cache."""
