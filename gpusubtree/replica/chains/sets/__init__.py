"""The Markov chains of `ConnectedSet`."""
