"""Which reader a file needs: by its first bytes, or else by its name."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from meshes.formats.contents import ContentError
from meshes.text import MARKS, decode


class Format(NamedTuple):
    name: str
    suffix: str
    signature: str = ""  # a pattern in its first bytes; for HDF5, among the names at its top
    reader: str = ""
    """A module and a function, imported only when needed. For a format that we do not read there is none."""
    instead: str = ""


FORMATS = (
    Format("VTK XML", r"p?vt[ipsru]|pvd|vtm|vtpc", r"<VTKFile", "vtu.read"),
    Format("ParaView series", "series", r'"file-series-version"', "vtu.read_series"),
    Format("legacy VTK", "vtk", r"(?i)\A\s*# vtk DataFile", "vtk_library.read"),
    Format("VTKHDF", "vtkhdf", r"\AHDF5.* VTKHDF ", "vtk_library.read"),
    Format("EnSight", "case|encas", r"(?im)^\s*type:\s*ensight", "vtk_library.read"),
    Format("XDMF", "xdmf|xmf", r"<Xdmf", "xdmf.read"),
    Format("MED", "r?med", r"\AHDF5.* ENS_MAA ", "med.read"),
    Format("Exodus", r"(e|exo|ex2|exii|g|gen)(-s\d+)?", r"\ACDF[\1\2\5]|\AHDF5.* coordx? ", "exodus.read"),
    Format("CalculiX", "frd", r"\A    1C", "frd.read"),
    Format("GiD", r"post\.(res|msh|bin)", r"\AGiD Post|(?m:^MESH\b.*ElemType)", instead="VTK; in Kratos, vtk_output"),
    Format("Fluent", r"cas|(cas|dat)\.(h5|gz)", r'\A\s*\([0-4] ["(]', instead="ASCII or EnSight Gold"),
    Format("Gmsh", "msh", r"(?m)^\$MeshFormat", "msh.read"),
    Format("Gmsh view", "pos", r'(?m)^View ".*" *\{', "pos.read"),
    Format("Abaqus input", "inp", r"(?im)^\*NODE\s*(,|$)", "inp.read"),
    Format("Medit", "sol|mesh", r"(?m)^\s*MeshVersionFormatted", "medit.read"),
    Format("Tecplot", "tec|tp", r"(?ims)^\s*VARIABLES\s*=.*^\s*ZONE\b", "tecplot.read"),
    Format("OpenFOAM", "foam|openfoam", "", "openfoam.read"),
    Format("binary Tecplot", "plt|szplt", r"\A#!(TDV|SZPLT)", instead="Tecplot ASCII"),
    Format("binary Medit", "solb|meshb", instead="the text forms .sol and .mesh"),
    Format("Abaqus", "odb|fil|sim", instead="a field report or CSV of COORD and NT11 at unique nodes"),
    Format("ANSYS", "rst|rth|cdb|mechdat", instead="NLIST and PRNSOL in one file, or a text file with node locations"),
    Format("COMSOL", "mph|mphbin|mphtxt", instead="data as text or VTU"),
    Format(
        "CGNS", "cgns", r"ADF Database|\AHDF5.* CGNSLibraryVersion ", instead="VTK or EnSight Gold, as ParaView does"
    ),
    Format("Nastran", "op2|xdb", instead="a table of coordinates and values"),
    Format("Elmer", "ep|result", instead="VTU, with Post File = name.vtu"),
    Format("I-DEAS universal", "unv", instead="MED or Gmsh"),
    Format("ADIOS2", "bp", instead="XDMF or VTK"),
    Format("MATLAB", "mat", r"\AMATLAB \d", instead="a table, with writematrix"),
    Format("NumPy", "np[yz]", r"\A.NUMPY", instead="a table, with savetxt; or call verify.assert_order"),
    Format("bare HDF5", "h5|hdf5?", r"\AHDF5", instead="the .xdmf that describes it"),
)


def identify(path: Path) -> Format | None:
    """The format, or None for what may be a table. Raises ContentError for a format that is known but not read."""
    head = _head(path)
    by_content = (known for known in FORMATS if known.signature and re.search(known.signature, head))
    by_name = (known for known in FORMATS if re.search(rf"\.({known.suffix})$", path.name, re.IGNORECASE))
    found, named = next(by_content, None), next(by_name, None)
    if found is None or (found is FORMATS[-1] and named):
        # Text under the suffix of a binary format is somebody's table.
        is_text = "\0" not in head and not head.startswith("HDF5") and head.count("\n") > 1
        found = None if named and named.instead and is_text else named
    if path.is_dir() and not found:
        found = next(known for known in FORMATS if known.name == "OpenFOAM")
    if found and found.instead:
        raise ContentError(f"{found.name} files are not read; export {found.instead}")
    return found


def _head(path: Path) -> str:
    if path.is_dir():
        return ""
    with path.open("rb") as file:
        head = file.read(8192)
    if head.startswith(b"\x89HDF"):
        import h5py

        with suppress(OSError), h5py.File(path, "r") as stored:
            return f"HDF5 {' '.join(stored)} "
        raise ContentError("it is an HDF5 file that is damaged or cut short")
    with suppress(UnicodeError):
        return decode(head) if head.startswith(MARKS) else head.decode("latin-1")
    return head.decode("latin-1")
