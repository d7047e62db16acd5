"""Families of meshes, and their files. The examples use this ring:

>>> from pathlib import Path
>>> from meshes import CellType, annulus, read_mesh, write_mesh
>>> ring = annulus(CellType("quad", 1), (1, 2), lambda r: 0.5 + 0 * r, around=16, level=1)
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
