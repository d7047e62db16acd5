"""Formats by their own rules. The field is x, or x times the time, so each value shows whether it is in its place."""

import gzip
import json
import os
import shutil
import subprocess
from pathlib import Path

import h5py
import meshio
import netCDF4
import numpy as np
import pytest
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkMultiBlockDataSet
from vtkmodules.vtkIOLegacy import vtkDataSetWriter
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter, vtkXMLMultiBlockDataWriter

import verify
from benchmarks.writers import WRITERS, Ring
from meshes import MeshError, read_mesh, write_mesh
from meshes.cells import ELEMENTS
from meshes.formats import vtk_library
from meshes.formats.contents import ContentError
from meshes.formats.isolation import isolated
from tests.meshes.test_formats import load_all
from verify.sources.files.result_file import ResultFile, Wanted

RING = Ring.of(np.linspace(1, 2, 9), 16, lambda r, phi: r * np.cos(phi))


def is_x(samples, factor=1, tolerance=1e-10):
    return len(samples.values) > 0 and np.abs(samples.values[:, 0] - factor * samples.points[:, 0]).max() < tolerance


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("suffix", sorted(WRITERS.keys() - {"foam"}))
def test_every_format_by_its_suffix_and_by_its_content(suffix, tmp_path):
    WRITERS[suffix](RING, path := tmp_path / f"a.{suffix}")
    for name in (path, shutil.copy(path, tmp_path / "a.out")):
        samples, _ = ResultFile.open(name, Wanted()).load(np.inf)
        assert len(samples.values) == len(RING.points)
        assert is_x(samples, tolerance=1e-5 if suffix in ("frd", "case") else 1e-10)


@pytest.mark.parametrize("suffix", ["vtp", "vtkhdf", "vtk", "med", "tec", "sol", "e"])
def test_a_file_that_is_cut_is_refused(suffix, tmp_path):
    WRITERS[suffix](RING, path := tmp_path / f"a.{suffix}")
    path.write_bytes(path.read_bytes()[: int(0.9 * path.stat().st_size)])
    with pytest.raises(MeshError, match=path.name):
        load_all(path)


def test_legacy_text_that_stops_within_a_number(tmp_path):
    meshio.Mesh(RING.points, [("quad", RING.quads)], {"T": RING.values}).write(path := tmp_path / "a.vtk", binary=False)
    path.write_text(path.read_text()[:-200].rstrip("-. \n"))
    with pytest.raises(MeshError, match="Error reading"):
        load_all(path)


def image(origin, time=None):
    grid = vtkImageData()
    grid.SetDimensions(3, 2, 1)
    grid.SetOrigin(origin, 0, 0)
    for data, name, values in (
        (grid.GetPointData(), "n", origin + np.tile([0.0, 1, 2], 2)),
        (grid.GetCellData(), "c", origin + np.array([0.5, 1.5])),
        *[(grid.GetFieldData(), "TimeValue", np.array([time]))] * (time is not None),
    ):
        (array := numpy_to_vtk(values, deep=True)).SetName(name)
        data.AddArray(array)
    return grid


def save(writer, data, path):
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    writer.Write()
    return path


@pytest.mark.parametrize("binary", [False, True])
def test_structured_legacy_files_keep_their_stamp(binary, tmp_path):
    (writer := vtkDataSetWriter()).SetFileType(1 + binary)
    found = load_all(save(writer, image(3, 0.45), tmp_path / "a.vtk"))
    assert found.keys() == {("n", 0.45), ("c", 0.45)}
    assert all(map(is_x, found.values()))


def test_blocks_and_series_of_vtk(tmp_path):
    blocks = vtkMultiBlockDataSet()
    for k in range(2):
        blocks.SetBlock(k, image(2 * k))
        save(vtkXMLImageDataWriter(), image(k), tmp_path / f"{k}.vti")
    found = load_all(save(vtkXMLMultiBlockDataWriter(), blocks, tmp_path / "a.vtm"))
    assert sorted(found["c", None].values.ravel()) == [0.5, 1.5, 2.5, 3.5]
    listed = {"file-series-version": "1.0", "files": [{"name": f"{k}.vti", "time": k + 0.5} for k in range(2)]}
    found = load_all(written(tmp_path, "a.vti.series", json.dumps(listed)))
    assert [found["n", t].values.min() for t in (0.5, 1.5)] == [0, 1]


def test_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(vtk_library, "find_spec", lambda _: None)
    for suffix in ("vtk", "vtu", "vtp"):
        WRITERS[suffix](RING, tmp_path / f"a.{suffix}")
    assert all(is_x(load_all(tmp_path / name)["T", None]) for name in ("a.vtk", "a.vtu"))
    with pytest.raises(MeshError, match="pip install vtk"):
        load_all(tmp_path / "a.vtp")


def test_a_library_that_crashes_is_bad_input(tmp_path):
    worker = written(tmp_path, "worker.py", "import os\ndef main(*_): os.abort()")
    with pytest.raises(ContentError, match="crashed"), isolated(worker, "it", tmp_path):
        pass


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("job.odb", b"\0\1", "Abaqus files are not read; export a field report"),
        ("file.rst", b"\0\1", "ANSYS files are not read"),
        ("a.txt", b"GiD Post Results File 1.0\n", "GiD files are not read; export VTK"),
        ("a.dat", b"#!TDV112\0", "binary Tecplot"),
    ],
)
def test_a_format_that_is_not_read_is_named(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(MeshError, match=message):
        load_all(tmp_path / name)


def test_openfoam_values_lie_at_centroids(tmp_path):
    WRITERS["foam"](RING, tmp_path / "a.foam")
    (tmp_path / "1/T.gz").write_bytes(gzip.compress((tmp_path / "1/T").read_bytes()))
    (tmp_path / "1/T").unlink()
    samples = load_all(tmp_path)["T", 1]
    a, b = np.repeat([np.linspace(1, 2, 9)[:-1], np.linspace(1, 2, 9)[1:]], 16, axis=1)
    of_trapezoids = 2 / 3 * (b**3 - a**3) / (b**2 - a**2) * np.cos(np.pi / 16)
    np.testing.assert_allclose(np.hypot(*samples.points[:, :2].T), of_trapezoids, rtol=1e-10)
    np.testing.assert_allclose(samples.values[:, 0], RING.values[RING.quads].mean(axis=1), atol=1e-11)


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("gmshToFoam"), reason="OpenFOAM is not installed")
@pytest.mark.parametrize("form", ["ascii", "binary"])
def test_cell_centres_are_those_of_openfoam(form, cli):
    mesh = cli("mesh", "rod-fuel", "--model", "solid", "--levels", 1).stdout.split()[-1]
    Path("system").mkdir()
    schemes = "".join(f"{kind}Schemes {{}}" for kind in ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad"))
    control = f"deltaT 1; writeInterval 1; writePrecision 16; writeFormat {form};"
    for name, text in {"controlDict": control, "fvSchemes": schemes, "fvSolution": ""}.items():
        Path("system", name).write_text(
            f"FoamFile {{version 2.0; format ascii; class dictionary; object {name};}} {text}"
        )
    Path("0").mkdir()
    foam = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | os.environ | {"PWD": str(Path.cwd())}
    for command in (["gmshToFoam", mesh], ["postProcess", "-func", "writeCellCentres"]):
        subprocess.run(command, env=foam, check=True, capture_output=True)
    found = {name: samples for (name, _), samples in load_all(Path()).items()}
    theirs = np.hstack([found[f"C{axis}"].values for axis in "xyz"])
    assert len(theirs) == read_mesh(mesh).cell_count
    np.testing.assert_allclose(found["Cx"].points, theirs, rtol=0, atol=1e-14)


def test_tecplot_zones_in_time_share_their_grid(tmp_path):
    text = """TITLE = "a"\nVARIABLES = "X [m]", "Y [m]", "T"
ZONE I=3, J=2, DATAPACKING=BLOCK, VARLOCATION=([3]=CELLCENTERED), SOLUTIONTIME=1
0 1 2 0 1 2\n3*0 3*1\n0.5 1.5
ZONE I=3, J=2, DATAPACKING=BLOCK, VARLOCATION=([3]=CELLCENTERED)\n VARSHARELIST=([1-2]=1), SOLUTIONTIME=4
2.0D0, 6\n"""
    found = load_all(written(tmp_path, "a.dat", text))
    assert [is_x(found["T", t], t) for t in (1, 4)] == [True, True]


def test_med_time_steps(tmp_path):
    WRITERS["med"](RING, path := tmp_path / "a.rmed.med")
    with h5py.File(path, "r+") as file:
        field = file["CHA/T"]
        field.copy(first := next(iter(field)), later := f"{2:020}{2:020}")
        field[first].attrs["PDT"] = 1.0
        field[later].attrs.update(NDT=2, NOR=2, PDT=2.5)
        field[later]["NOE/MED_NO_PROFILE_INTERNAL/CO"][...] = 2.5 * RING.values
    found = load_all(path.rename(tmp_path / "a.rmed"))
    assert [is_x(found["T", t], t) for t in (1, 2.5)] == [True, True]


def test_exodus_lines_empty_sets_and_a_variable_on_one_block(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "out.e-s002", "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, size in {"t": None, "n": 3, "one": 1, "two": 2, "text": 33}.items():
            file.createDimension(name, size)
        file.createVariable("coordx", "f8", ("n",))[:] = [0, 1, 2]
        for block in (1, 2):
            connect = file.createVariable(f"connect{block}", "i4", ("one", "two"))
            connect[:], connect.elem_type = [[block, block + 1]], "EDGE2"
        for name in ("ns_names", "name_elem_var"):
            file.createVariable(name, "S1", ("one", "text"))[0, :1] = [b"T"]
        file.createVariable("time_whole", "f8", ("t",))[:] = [1]
        file.createVariable("vals_elem_var1eb2", "f8", ("t", "one"))[:] = [[1.5]]
    samples = load_all(path)["T", 1]
    assert (is_x(samples), samples.absent_from) == (True, (1,))


def test_xdmf_follows_its_links_to_the_right_mesh(tmp_path):
    def grid(name, points):
        return f"""<Grid Name="{name}"><Geometry GeometryType="XY"><DataItem Dimensions="3 2">{points}</DataItem>
</Geometry><Topology TopologyType="Triangle"><DataItem Dimensions="1 3">0 1 2</DataItem></Topology></Grid>"""

    text = f"""<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>
<DataItem Name="all" Dimensions="2 3">0 0 0 5 6 5</DataItem>{grid("a", "0 0 1 0 0 1")}{grid("b", "5 0 6 0 5 1")}
<Grid><xi:include xpointer="xpointer(//Grid[@Name='b']/*[self::Topology or self::Geometry])"/>
<Attribute Name="T" AttributeType="Scalar"><DataItem ItemType="HyperSlab" Dimensions="3">
<DataItem Dimensions="3 2">1 0 1 1 1 3</DataItem><DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="all"]</DataItem>
</DataItem></Attribute></Grid></Domain></Xdmf>"""
    assert is_x(load_all(written(tmp_path, "a.xdmf", text))["T", None])


def test_a_deck_as_its_solvers_accept_it(tmp_path):
    written(tmp_path, "more.inp", "*node\n30, 1., 1.\n40, , 1.0d0\n")
    text = """*Heading\nplate\n*NODE, NSET=first\n10, 0, 0\n** between nodes\n20, 1\n*INCLUDE, INPUT=more.inp
*element,\n type=cps4\n1, 10, 20,\n30, 40\n*Nset, nset=Top, generate\n30, 40, 10\n*STEP\n*END STEP\n"""
    mesh = read_mesh(written(tmp_path, "a.inp", text))
    assert mesh.points[mesh.blocks[0].nodes[0]].tolist() == [[0, 0], [1, 0], [1, 1], [0, 1]]
    assert mesh.points[mesh.boundaries["top"], 1].tolist() == [[1, 1]]


def test_regions_survive_writing_and_reading(tmp_path):
    mesh = verify.load_case("disc-stepped").problem.resolution.mesh(ELEMENTS["Q1"], [100.0], 0)
    write_mesh(mesh, tmp_path / "a.msh")
    assert {*mesh.blocks[0].regions} == {0, 1, 2}
    assert read_mesh(tmp_path / "a.msh").blocks[0].regions.tolist() == mesh.blocks[0].regions.tolist()


def test_an_array_that_unpacks_beyond_the_limit(tmp_path):
    meshio.Mesh(RING.points, [("quad", RING.quads)]).write(path := tmp_path / "a.med")
    with h5py.File(path, "r+") as file:
        nodes = next(iter(file["ENS_MAA/mesh"].values()))["NOE"]
        del nodes["COO"]
        nodes.create_dataset("COO", (3 * 10**9,), "f8", compression="gzip").attrs["NBR"] = 10**9
    with pytest.raises(MeshError, match=r"claims|limit"):
        load_all(path)
