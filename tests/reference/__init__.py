"""Multiple-precision solutions, written straight from the governing equations: the source of `tests/data/reference`.

They are worth something only while they share nothing with the product, so they import mpmath and none of its packages.
Each kind of problem has a module, whose functions take a `Case`, one place and one time.
"""
