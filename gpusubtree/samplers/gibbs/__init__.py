"""Setting up the samplers of `Gibbs`."""
