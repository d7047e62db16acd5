"""Families of meshes, and their files."""

from meshes.cells import CellType
from meshes.families import annulus
from meshes.mesh import Mesh, MeshError
from meshes.read import read_mesh
from meshes.write import write_fields, write_mesh

__all__ = ["CellType", "Mesh", "MeshError", "annulus", "read_mesh", "write_fields", "write_mesh"]
