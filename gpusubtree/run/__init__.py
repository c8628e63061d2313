"""Running replicas: batches, burn-in, pilot runs and progress."""
