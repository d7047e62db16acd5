"""Norms, spacing, orders, the rule and the GCI: numbers in, plain data out."""
