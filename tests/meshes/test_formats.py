import contextlib
import re

import h5py
import meshio
import netCDF4
import numpy as np
import pytest

from meshes import MeshError, annulus, read_mesh
from meshes.cells import ELEMENTS
from meshes.read import read_contents, reading
from meshes.write import SUFFIXES, export
from tests.support import DATA

SOLVERS = DATA / "solvers"
MESH = annulus(ELEMENTS["Q1"], (1, 2), lambda r: 0.5 + 0 * r, 8, 0)
POINTS, CELLS = np.pad(MESH.points, ((0, 0), (0, 1))), [("quad", MESH.blocks[0].nodes)]


def load_all(path):
    contents = read_contents(path)
    with reading(path):
        return {(record.name, record.time): record.load() for record in contents.records}


def assert_is_x(samples, factor=1):
    assert len(samples.values) in (len(POINTS), MESH.cell_count, 4 * MESH.cell_count)
    np.testing.assert_allclose(samples.values[:, 0], factor * samples.points[:, 0], atol=1e-10)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.vtu", {}),
        ("a.vtu", {"binary": False}),
        ("a.vtu", {"compression": None, "header_type": "UInt64"}),
        ("a.vtu", {"compression": "lzma"}),
        ("a.vtk", {"binary": True}),
        ("a.xdmf", {}),
        ("a.xdmf", {"data_format": "XML"}),
        ("a.msh", {"file_format": "gmsh22"}),
        ("a.msh", {"file_format": "gmsh"}),
    ],
)
def test_nodal_and_cell_values_in_every_encoding(name, options, tmp_path):
    centres = POINTS[CELLS[0][1], 0].mean(axis=1)
    meshio.Mesh(POINTS, CELLS, {"n": POINTS[:, 0]}, {"c": [centres]}).write(tmp_path / name, **options)
    found = {field: samples for (field, _), samples in load_all(tmp_path / name).items()}
    assert (found["n"].nodal, found["c"].nodal) == (True, False)
    assert (len(found["n"].values), len(found["c"].values)) == (len(POINTS), MESH.cell_count)
    assert_is_x(found["n"])
    assert_is_x(found["c"])


def test_exodus_as_meshio_writes_it(tmp_path):
    meshio.Mesh(POINTS, CELLS, {"T": POINTS[:, 0]}).write(tmp_path / "a.e")
    assert_is_x(load_all(tmp_path / "a.e")["T", 0])


def write_exodus(path, times):
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, size in {"t": None, "n": len(POINTS), "e": MESH.cell_count, "four": 4, "one": 1, "text": 33}.items():
            file.createDimension(name, size)
        for k, axis in enumerate("xy"):
            file.createVariable(f"coord{axis}", "f8", ("n",))[:] = POINTS[:, k]
        connect = file.createVariable("connect1", "i4", ("e", "four"))
        connect[:], connect.elem_type = CELLS[0][1] + 1, "QUAD4"
        file.createVariable("name_nod_var", "S1", ("one", "text"))[0, :1] = [b"T"]
        file.createVariable("time_whole", "f8", ("t",))[:] = times
        file.createVariable("vals_nod_var1", "f8", ("t", "n"))[:] = np.outer(times, POINTS[:, 0])


def test_every_step_of_a_series_is_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    times = [0.5, 2.0, 3.0]
    write_exodus("a.e", times)
    with meshio.xdmf.TimeSeriesWriter("a.xdmf") as writer:
        writer.write_points_cells(POINTS, CELLS)
        for t in times:
            writer.write_data(t, {"T": t * POINTS[:, 0]})
            meshio.Mesh(POINTS, CELLS, {"T": t * POINTS[:, 0]}).write(f"{t}.vtu")
    entries = "".join(f'<DataSet timestep="{t}" file="{t}.vtu"/>' for t in times)
    (tmp_path / "a.pvd").write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
    meshio.Mesh(POINTS, CELLS).write("a.msh", file_format="gmsh22", binary=False)
    with (tmp_path / "a.msh").open("a") as file:
        for step, t in enumerate(times):
            rows = "".join(f"{k} {t * x}\n" for k, x in enumerate(POINTS[:, 0], start=1))
            file.write(f'$NodeData\n1\n"T"\n1\n{t}\n3\n{step}\n1\n{len(POINTS)}\n{rows}$EndNodeData\n')
    quads = "".join(
        f"SQ({','.join(map(str, corners.ravel()))}){{{','.join(map(str, np.outer(times, corners[:, 0]).ravel()))}}};\n"
        for corners in POINTS[CELLS[0][1]]
    )
    (tmp_path / "a.pos").write_text(f'View "T" {{\n{quads}TIME{{0.5,2,3}};\n}};\n')
    for name in ("a.e", "a.xdmf", "a.pvd", "a.msh", "a.pos"):
        found = load_all(tmp_path / name)
        assert list(found) == [("T", t) for t in times]
        for t in times:
            assert_is_x(found["T", t], t)


@pytest.mark.parametrize("element", ["P1", "P2", "Q1", "Q2"])
@pytest.mark.parametrize("format", SUFFIXES)
def test_exported_meshes_read_back(format, element, tmp_path, capsys):
    mesh, path = annulus(ELEMENTS[element], (1, 2), lambda r: 0.5 + 0 * r, 8, 0), tmp_path / f"a{SUFFIXES[format]}"
    export(mesh, path, format)
    again = read_mesh(path)
    corners = [m.points[m.blocks[0].nodes[:, : mesh.blocks[0].cell.corners]] for m in (mesh, again)]
    np.testing.assert_allclose(*corners, atol=1e-13)
    if format not in ("vtu", "xdmf"):
        np.testing.assert_allclose(
            np.hypot(*again.points[again.boundaries["outer"]].T), np.full((mesh.order + 1, 8), 2)
        )
    assert format != "inp" or "TYPE=DC2D" in path.read_text()
    assert capsys.readouterr() == ("", "")


SAMPLES = [
    "steady_cps4_L0.frd",
    "steady_cps4_binary_L1.frd",
    "steady_p1_L0.msh",
    "steady_p1_L0.pos",
    "steady_quad_L0.vtk",
    "steady_p1_float32_L1.vtu",
    "steady_p2_vtk_L0_p0_000000.vtu",
    "tri3_named_v41_binary.msh",
    "tri3_named_gmsh_export.med",
]


@pytest.mark.parametrize("name", SAMPLES)
def test_truncated_empty_and_junk_files_are_refused_quietly(name, tmp_path, capsys):
    whole = (SOLVERS / name).read_bytes()
    for damaged in (
        whole[: len(whole) // 2],
        whole[: int(0.97 * len(whole))],
        b"",
        np.random.default_rng(0).bytes(999),
    ):
        (tmp_path / name).write_bytes(damaged)
        with pytest.raises(MeshError, match=name):
            load_all(tmp_path / name)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("name", SAMPLES[:-1])
def test_corrupted_bytes_raise_nothing_but_a_mesh_error(name, tmp_path):
    rng, whole, read = np.random.default_rng(1), (SOLVERS / name).read_bytes(), 0
    for _ in range(25):
        damaged = bytearray(whole)
        damaged[rng.integers(len(whole))] = rng.choice(list(b"09 -x\n\xff"))
        (tmp_path / name).write_bytes(damaged)
        with contextlib.suppress(MeshError):
            read += load_all(tmp_path / name).keys() == load_all(SOLVERS / name).keys()
    assert read > 0


@pytest.mark.parametrize(
    ("name", "pattern", "claim"),
    [
        ("steady_cps4_L0.frd", rb"(2C {18}) {10}48", rb"\g<1>999999999999"),
        ("steady_p1_L0.msh", rb"Nodes\n48", b"Nodes\n48000000000"),
        ("steady_quad_L0.vtk", rb"POINTS 48", b"POINTS 48000000000"),
        ("steady_p1_float32_L1.vtu", rb'NumberOfPoints="528"', b'NumberOfPoints="52800000"'),
    ],
)
def test_a_header_that_claims_too_much(name, pattern, claim, tmp_path):
    (tmp_path / name).write_bytes(re.sub(pattern, claim, (SOLVERS / name).read_bytes(), count=1))
    with pytest.raises(MeshError, match=r"claims|limit"):
        load_all(tmp_path / name)


def test_hollow_and_missing_companions(tmp_path):
    path = tmp_path / "transient_p1_L0.xdmf"
    path.write_bytes((SOLVERS / path.name).read_bytes())
    with pytest.raises(MeshError, match=r"transient_p1_L0\.h5, which is missing"):
        load_all(path)
    with h5py.File(path.with_suffix(".h5"), "w") as file:
        for name in ("topology", "geometry"):
            file.create_dataset(f"/Mesh/mesh/{name}", (10**10, 3), "i8", chunks=True)
    with pytest.raises(MeshError, match="claims"):
        load_all(path)
    write_exodus(tmp_path / "a.e", [1, 2, 3])
    (tmp_path / "a.e").write_bytes((tmp_path / "a.e").read_bytes()[:-40])
    with pytest.raises(MeshError, match="cut short"):
        load_all(tmp_path / "a.e")


@pytest.mark.parametrize("suffix", [".vtu", ".xdmf", ".pvd"])
def test_entities_are_never_expanded(suffix, tmp_path):
    (tmp_path / f"a{suffix}").write_text('<!DOCTYPE a [<!ENTITY b "c">]><VTKFile type="&b;"/>')
    with pytest.raises(MeshError, match="entities"):
        load_all(tmp_path / f"a{suffix}")


@pytest.mark.parametrize("name", ["steady_cps4_L0.frd", "steady_p1_L0.msh", "steady_p1_L0.pos", "steady_quad_L0.vtk"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_files_as_windows_saves_them(name, encoding, tmp_path):
    (tmp_path / name).write_bytes((SOLVERS / name).read_text().replace("\n", "\r\n").encode(encoding))
    (saved,), (clean,) = load_all(tmp_path / name).values(), load_all(SOLVERS / name).values()
    assert np.array_equal(saved.values, clean.values)
