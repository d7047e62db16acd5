"""What follows from a verdict: the cause of a failure, or the resolving power of a pass."""
