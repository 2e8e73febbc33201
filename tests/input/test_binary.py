"""DCD and NetCDF in each of the ways that programs write them."""

import struct

import netCDF4
import numpy as np
import pytest

import cagefind
from builders import CELL_COUNTS, atoms_of, crystal, gro_text, jiggled, with_hydrogens
from cagefind import CagefindWarning, Trajectory

COUNTS = {name: 8 * count for name, count in CELL_COUNTS["sH"].items()}


@pytest.fixture(scope="module")
def hexagonal():
    return jiggled(with_hydrogens(crystal("sH", 2, 2, 2)), 0.03)


def positions_of(frame):
    return np.array([site for *_, site in atoms_of(frame)])


def topology(folder, frame, has_box=True):
    (folder / "conf.gro").write_text(gro_text(atoms_of(frame), frame.box * has_box))
    return folder / "conf.gro"


def dcd_bytes(frames, cell, version=24, marker="<i", fixed=0):
    order = marker[0]

    def record(data):
        return struct.pack(marker, len(data)) + data + struct.pack(marker, len(data))

    flags = [0] * 20
    flags[8], flags[10], flags[19] = fixed, cell is not None, version
    count = len(frames[0])
    parts = [b"CORD" + struct.pack(f"{order}20i", *flags), struct.pack(f"{order}i80x", 1)]
    parts.append(struct.pack(f"{order}i", count))
    if fixed:
        parts.append(np.arange(fixed + 1, count + 1).astype(f"{order}i4").tobytes())
    for i, positions in enumerate(frames):
        parts += [] if cell is None else [struct.pack(f"{order}6d", *cell)]
        parts += [x.astype(f"{order}f4").tobytes() for x in positions[fixed if i else 0 :].T]
    return b"".join(map(record, parts))


@pytest.mark.parametrize("has_box", [True, False], ids=["topology's box", "no other box"])
@pytest.mark.parametrize("version", [21, 24, 36])
@pytest.mark.parametrize("convention", ["cosines", "degrees", "cpptraj", "shape", "turned shape"])
def test_every_cell_convention(tmp_path, hexagonal, convention, version, has_box):
    box, positions = hexagonal.box, positions_of(hexagonal)
    a, b, c = np.linalg.norm(box, axis=1)
    values, vectors = np.linalg.eigh(box @ box.T)
    shape = vectors * np.sqrt(values) @ vectors.T
    cell = {
        "cosines": [a, -0.5, b, 0, 0, c],
        "degrees": [a, 120, b, 90, 90, c],
        "cpptraj": [a, b, c, 90, 90, 120],
    }.get(convention, shape[np.tril_indices(3)])
    if convention == "shape":
        positions = positions @ np.linalg.inv(box) @ shape
    (tmp_path / "a.dcd").write_bytes(dcd_bytes([positions] * 2, cell, version))
    frame = Trajectory(tmp_path / "a.dcd", topology(tmp_path, hexagonal, has_box))[1]
    assert cagefind.find_cages(frame).counts == COUNTS


@pytest.mark.parametrize("version", [21, 24])
@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4, 5), (0, 5, 1, 4, 3, 2)])
def test_lengths_that_could_be_angles(tmp_path, order, version):
    cube = crystal("sI", 8, 8, 8)
    atoms = [("SOL", "OW", i, site) for i, site in enumerate(cube.oxygens)]
    (tmp_path / "conf.gro").write_text(gro_text(atoms, np.zeros((3, 3))))
    cell = np.array([*np.diag(cube.box), 90, 90, 90])[list(order)]
    (tmp_path / "a.dcd").write_bytes(dcd_bytes([cube.oxygens], cell, version))
    assert np.allclose(cagefind.read(tmp_path / "a.dcd", tmp_path / "conf.gro").box, cube.box)


@pytest.mark.parametrize("marker", ["<i", ">i", "<q", ">q"])
@pytest.mark.parametrize("fixed", [0, 40])
def test_byte_orders_markers_and_fixed_atoms(tmp_path, hexagonal, marker, fixed):
    frames = [positions_of(hexagonal) for _ in range(3)]
    frames[2][40:] += 0.25
    (tmp_path / "a.dcd").write_bytes(dcd_bytes(frames, None, 0, marker, fixed))
    trajectory = Trajectory(tmp_path / "a.dcd", topology(tmp_path, hexagonal))
    assert (len(trajectory), trajectory[2].box) == (3, None)
    assert np.allclose(trajectory[2].oxygens, frames[2][: 4 * len(hexagonal) : 4], atol=1e-5)


def write_netcdf(path, frame, variant, *, restart=False, scale=1.0, lammps=False):
    positions = positions_of(frame)
    rows = np.random.default_rng(0).permutation(len(positions)) if lammps else slice(None)
    with netCDF4.Dataset(path, "w", format=variant) as file:
        file.set_auto_maskandscale(False)
        file.program = "LAMMPS" if lammps else "pmemd"
        for name, size in {"frame": None, "atom": len(positions), "spatial": 3}.items():
            file.createDimension(name, size)

        def add(name, dimensions, values, **attributes):
            variable = file.createVariable(name, "f4", ("frame", *dimensions)[restart:])
            variable[:] = values[0] if restart else np.array(values)
            variable.setncatts(attributes)

        if lammps:
            add("time", (), [0, 50, 100], units="femtosecond", scale_factor=np.float32(2))
            add("id", ("atom",), [rows + 1] * 3)
        else:
            add("time", (), [0, 0.1, 0.2], units="picosecond")
        add("cell_lengths", ("spatial",), [np.linalg.norm(frame.box, axis=1)] * 3, units="angstrom")
        add("cell_angles", ("spatial",), [[90, 90, 120]] * 3, units="degree")
        points = [positions[rows] / scale] * 3
        add("coordinates", ("atom", "spatial"), points, units="angstrom", scale_factor=scale)


@pytest.mark.parametrize(
    "variant", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]
)
@pytest.mark.parametrize("options", [{}, {"restart": True}, {"scale": 10.0}, {"lammps": True}])
def test_every_netcdf(tmp_path, hexagonal, variant, options):
    write_netcdf(tmp_path / "a.nc", hexagonal, variant, **options)
    frames = list(Trajectory(tmp_path / "a.nc", topology(tmp_path, hexagonal)))
    assert [frame.time for frame in frames] == ([0] if "restart" in options else [0, 0.1, 0.2])
    assert frames[-1].step == (100 if "lammps" in options else None)
    assert np.allclose(frames[-1].oxygens, hexagonal.oxygens, atol=1e-5)
    assert cagefind.find_cages(frames[-1]).counts == COUNTS


@pytest.mark.parametrize("variant", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("lost", [4, 5000])
def test_a_cut_netcdf_gives_no_frame_of_zeros(tmp_path, hexagonal, variant, lost):
    write_netcdf(path := tmp_path / "a.nc", hexagonal, variant)
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.warns(CagefindWarning, match="cut off in frame 2"):
        assert len(list(Trajectory(path, topology(tmp_path, hexagonal)))) == 2
