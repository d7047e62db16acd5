"""Solving a case with our own solver."""
