"""Direct samplers, with a file for each growth rule. Every step is an independent tree."""
