"""The summaries that a user reads: a page for each entry and study, and a run's last lines."""
