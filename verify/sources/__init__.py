"""The ways to a Field: our own solver, and another solver's files."""
