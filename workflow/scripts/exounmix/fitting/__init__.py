"""One fit as a job: result files in, a solver run with checkpoints, a labelled result out."""
