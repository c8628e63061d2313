"""Graph files, as they were published. `formats.py` tells them apart."""
