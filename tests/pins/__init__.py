"""What released versions gave for a seed. `python -m tests.pins` records the cases that are new."""
