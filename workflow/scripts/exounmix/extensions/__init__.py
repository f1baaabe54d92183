"""The stages that go beyond the paper: the cloud model, the spin search and the posterior."""
