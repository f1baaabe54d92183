"""One module for each method, which declares all that the workflow needs to know of it."""
