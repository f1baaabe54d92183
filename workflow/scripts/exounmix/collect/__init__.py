"""Gathering the numbers of each figure from the results, so that it is drawn from them alone."""
