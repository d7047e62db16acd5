"""Measuring errors, and judging how they fall."""
