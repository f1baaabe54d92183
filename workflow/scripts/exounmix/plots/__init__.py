"""The figures, each drawn from the Dataset that a module of ``collect`` makes for it."""
