"""The claims of Kuwata et al. (2022), each tested against the results of a run."""
