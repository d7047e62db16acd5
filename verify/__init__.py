"""Convergence studies, verdicts and reports.

A case is a file, the name of a built-in one, or what `load_case` returns, and every value is in its units. Keywords are
the options of the command of the same name. A report is written only if there is a folder `out`.
"""

import lazy_loader

# The stub lists the public names. Each is imported on first use, so that the command line starts without NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
