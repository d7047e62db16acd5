"""Families of meshes, and their files. The examples use this ring:

>>> from pathlib import Path
>>> from meshes import CellType, annulus, read_mesh, write_mesh
>>> ring = annulus(CellType("quad", 1), (1, 2), lambda r: 0.5 + 0 * r, around=16, level=1)
"""

from meshes.cells import CellType
from meshes.families import annulus
from meshes.mesh import Mesh, MeshError
from meshes.read import read_mesh
from meshes.write import write_fields, write_mesh

__all__ = ["CellType", "Mesh", "MeshError", "annulus", "read_mesh", "write_fields", "write_mesh"]
