"""The samplers of `ConnectedSet`."""
