"""Code that only the runs in old stores need. Nothing but `samplers/versions.py` imports it."""
