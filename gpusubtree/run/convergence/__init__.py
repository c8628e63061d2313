"""Whether chains have converged: the evidence, the runs that gather it, and the one judge."""
