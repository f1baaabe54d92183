"""What is said of a result, in words."""
