"""Text formats that announce themselves, each with a syntax of its own."""
