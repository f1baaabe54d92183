"""One module for each method, which declares its config keys, its weights and its solver."""
