"""Trees that random walks make."""
