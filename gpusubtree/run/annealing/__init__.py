"""Population annealing, which starts replicas and estimates counts."""
