"""`mesh`: a case's family of meshes, for another solver."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from meshes.quality import non_orthogonality, skew_in_words
from meshes.write import SUFFIXES, export
from verify.cases.case import CaseLike, load_case
from verify.errors import InputError, blaming, suggestion
from verify.progress import log
from verify.report.output import check_writable, write_sealed
from verify.sources.solver.spatial import file_stem, mesh_label, require_feasible
from verify.text.files import PathLike

_LEVELS_MEASURED = 3  # for their angles, which change little on the finer and costlier ones
_ALIASES = {"msh": "gmsh", "abaqus": "inp", "e": "exodus", "exo": "exodus"}


def export_meshes(
    case: CaseLike,
    out: PathLike,
    *,
    element: str | None = None,
    levels: int | None = None,
    format: str = "gmsh",
    model: str | None = None,
) -> Sequence[Path]:
    """Write meshes of the whole body, from coarse to fine, and return their paths.

    >>> [path.suffix for path in export_meshes("tube-boiler", levels=2, format="inp", out="meshes")]
    ['.inp', '.inp']
    """
    loaded = load_case(case).with_options(elements=element, levels=levels, model=model)
    # Finite-volume codes need hexahedra, whatever the case lists for our own solver.
    listed = loaded.options.elements if element or not model else ()
    element = (*listed, "P1" if loaded.options.model == "line" else "Q1")[0]
    levels = loaded.options.levels or 4
    name = _ALIASES.get(format.lower(), format.lower())
    if name not in SUFFIXES:
        raise InputError(f"--format {format}: the format is not known; {suggestion(format, SUFFIXES)}")
    check_writable(out)
    with blaming(loaded.source.name):
        label = mesh_label(loaded, element)
    names = [f"{file_stem(loaded.name)}-{label}-L{level}{SUFFIXES[name]}" for level in range(levels)]
    with TemporaryDirectory() as scratch, blaming(loaded.source.name):
        require_feasible(loaded.with_options(levels=levels), element, whole=True)
        for level, file in enumerate(names):
            mesh = loaded.mesh(element, level, whole=True)
            export(mesh, Path(scratch, file), name, revolved=loaded.model.revolved)
            if level < _LEVELS_MEASURED:
                skew = non_orthogonality(mesh)
        write_sealed({path.name: path.read_bytes() for path in Path(scratch).iterdir()}, Path(out))
    log.info("%s", skew_in_words(skew) or "The faces of the mesh are orthogonal.")
    return [Path(out, file) for file in names]
