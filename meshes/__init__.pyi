from .cells import CellType as CellType
from .families import annulus as annulus
from .mesh import Mesh as Mesh
from .mesh import MeshError as MeshError
from .read import read_mesh as read_mesh
from .write import write_fields as write_fields
from .write import write_mesh as write_mesh
