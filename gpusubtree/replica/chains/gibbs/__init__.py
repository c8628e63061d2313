"""The weights of `Gibbs`, as the Markov chains meet them."""
