"""One awkward system through every format that can hold it, as the libraries write them."""

import shutil

import ase.io
import gsd.hoomd
import h5py
import netCDF4
import numpy as np
import pytest
import zstandard
from scipy.spatial.transform import Rotation

import cagefind
from builders import EXAMPLES, METHANE, crystal, dump_text, jiggled
from cagefind import CagefindError, CagefindWarning
from cagefind._base.records import numbers_in

CELL = jiggled(crystal("sH", 2, 2, 3), 0.05)
TYPES = np.array([1] * len(CELL) + [2] * len(CELL.guests))
ALL = {"shifted", "turned", "open", "shuffled", "fewer", "retyped"}


class System:
    """Two frames. In the second, guests may have left, or a water have become a guest."""

    def __init__(self, traits):
        turn = (
            Rotation.from_rotvec([0.3, -0.5, 0.9]).as_matrix() if "turned" in traits else np.eye(3)
        )
        self.box = CELL.box @ turn
        self.origin = np.array([-31.3, 7.7, 40.1]) if "shifted" in traits else np.zeros(3)
        if "centred" in traits:
            self.origin = -self.box.sum(axis=0) / 2
        self.periodic = (True, True, "open" not in traits)
        fractions = np.vstack([CELL.oxygens, CELL.guests]) @ np.linalg.inv(CELL.box) % 1
        positions = (fractions @ self.box + self.origin).astype("f4").astype(float)
        self.frames = []
        for step in (0, 50):
            types, ids = TYPES.copy(), np.arange(len(TYPES) - 5 * (step and "fewer" in traits))
            types[7] += bool(step and "retyped" in traits)
            ids = np.random.default_rng(step).permutation(ids) if "shuffled" in traits else ids
            self.frames.append((step, ids + 1, types[ids], positions[ids]))

    def expected(self):
        for _, ids, types, positions in self.frames:
            types, positions = types[np.argsort(ids)], positions[np.argsort(ids)]
            guests = positions[types == 2]
            yield cagefind.Frame(
                positions[types == 1],
                box=self.box,
                guests=guests,
                guest_names=["CH4"] * len(guests),
                periodic=self.periodic,
                origin=self.origin,
            )

    def cell(self):
        return ase.cell.Cell(self.box).cellpar()


def write_dump(path, system, rows=slice(None)):
    flags = " ".join("pp" if repeats else "ff" for repeats in system.periodic)
    with open(path, "w") as file:
        for step, *columns in system.frames:
            ids, types, positions = (column[rows] for column in columns)
            file.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(ids)}\n")
            file.write(f"ITEM: BOX BOUNDS abc origin {flags}\n")
            np.savetxt(file, np.column_stack([system.box, system.origin]))
            file.write("ITEM: ATOMS id type x y z\n")
            np.savetxt(file, np.column_stack([ids, types, positions]), "%d %d %.17g %.17g %.17g")
    return path


def write_parts(path, system):
    return [write_dump(path.with_name(f"a.{i}.dump"), system, slice(i, None, 3)) for i in range(3)]


def write_zstd(path, system):
    text = write_dump(path, system).read_bytes()
    path.write_bytes(zstandard.compress(text[:999]) + zstandard.compress(text[999:]))
    return path


def write_xyz(path, system):
    images = []
    for _, ids, types, positions in system.frames:
        atoms = ase.Atoms(np.where(types == 1, "O", "Ar"), positions, cell=system.box)
        atoms.pbc, atoms.info["Origin"] = system.periodic, system.origin
        atoms.set_array("id", ids)
        images.append(atoms)
    ase.io.write(path, images)
    return path


def write_netcdf(path, system):
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, size in {"frame": None, "atom": len(TYPES), "spatial": 3}.items():
            file.createDimension(name, size)
        cell = system.cell()
        constants = {"cell_lengths": cell[:3] * system.periodic, "cell_angles": cell[3:]}
        for name, values in (constants | {"cell_origin": system.origin}).items():
            file.createVariable(name, "f8", ("frame", "spatial"))[:] = [values] * 2
        variables = [file.createVariable(n, "i4", ("frame", "atom")) for n in ("id", "type")]
        variables.append(file.createVariable("coordinates", "f4", ("frame", "atom", "spatial")))
        for i, (_, *columns) in enumerate(system.frames):
            for variable, column in zip(variables, columns, strict=True):
                variable[i, : len(column)] = column
    return path


def write_h5md(path, system):
    with h5py.File(path, "w") as file:
        group = file.create_group("particles/all")
        group["box/edges"], group["box/offset"] = system.box / 10, system.origin / 10
        group["box"].attrs["boundary"] = [b"periodic" if x else b"none" for x in system.periodic]
        for place, name in enumerate(("id", "species", "position"), 1):
            shape, kind = (2, len(TYPES), 3)[: 2 + (place == 3)], "f8" if place == 3 else "i4"
            group[f"{name}/step"] = 50
            values = group.create_dataset(f"{name}/value", shape, kind, fillvalue=10**6)
            for i, frame in enumerate(system.frames):
                values[i, : len(frame[1])] = frame[place] / (10 if place == 3 else 1)
        for name in ("position/value", "box/edges", "box/offset"):
            group[name].attrs["unit"] = "nm"
    return path


def write_gsd(path, system):
    (x, _, _), (xy, y, _), (xz, yz, z) = system.box
    with gsd.hoomd.open(path, "w") as file:
        for step, _, types, positions in system.frames:
            frame = gsd.hoomd.Frame()
            frame.configuration.step = step
            frame.configuration.box = [x, y, z, xy / y, xz / z, yz / z]
            frame.particles.N, frame.particles.types = len(types), ["mW", "CH4"]
            frame.particles.typeid, frame.particles.position = types - 1, positions
            file.append(frame)
    return path


def write_dcd(path, system):
    import MDAnalysis

    universe = MDAnalysis.Universe.empty(len(TYPES), trajectory=True)
    with MDAnalysis.Writer(str(path), len(TYPES)) as writer:
        for *_, positions in system.frames:
            universe.atoms.positions, universe.dimensions = positions, system.cell()
            writer.write(universe.atoms)
    return path


def write_restarts(path, system):
    """With velocities in the second."""
    for i, (*_, positions) in enumerate(system.frames):
        lines = ["title", f"{len(positions):5d}{i:15.7e}"]
        for block in [positions] * (1 + i) + [system.cell()]:
            fields = [f"{value:12.7f}" for value in block.ravel()]
            lines += ["".join(fields[k : k + 6]) for k in range(0, len(fields), 6)]
        path.with_name(f"{i}.rst7").write_text("\n".join([*lines, ""]))
    return [path.with_name(f"{i}.rst7") for i in range(2)]


@pytest.mark.parametrize(
    ("name", "write", "traits", "has_topology"),
    [
        ("a.dump", write_dump, ALL, False),
        ("a.dump", write_dump, ALL, True),
        ("a.dump", write_parts, ALL, False),
        ("a.dump.zst", write_zstd, ALL, False),
        ("a.xyz", write_xyz, ALL, False),
        ("a.h5md", write_h5md, ALL, False),
        ("a.h5md", write_h5md, ALL - {"fewer"}, True),
        ("a.nc", write_netcdf, ALL - {"turned"}, True),
        ("a.nc", write_netcdf, ALL - {"turned", "open"}, False),
        ("a.gsd", write_gsd, {"centred", "fewer", "retyped"}, False),
        ("a.dcd", write_dcd, {"shifted", "open"}, True),
        ("a.rst7", write_restarts, {"shifted", "open"}, True),
    ],
)
def test_every_format_gives_the_same_record(tmp_path, name, write, traits, has_topology):
    system = System(traits)
    topology = write_dump(tmp_path / "first.dump", system) if has_topology else None
    names = {"a.xyz": "Ar=CH4", "a.gsd": None}.get(name, "2=CH4")
    frames = cagefind.Trajectory(write(tmp_path / name, system), topology, names=names)
    options = {"measures": "guests,order", "profile": "x", "bins": 7}
    ours, theirs = (cagefind.analyze(each, **options) for each in (frames, [*system.expected()]))
    assert len(ours) == 2
    for record, right in zip(ours, theirs, strict=True):
        one, other = (dict(numbers_in(x | {"time": 0, "step": 0})) for x in (record, right))
        assert one == pytest.approx(other, rel=1e-3, abs=1e-4)
        assert record["profile"]["position"] == pytest.approx(right["profile"]["position"], 1e-4)
        assert record["profile"]["waters"] == right["profile"]["waters"]
    for frame, right in zip(frames, system.expected(), strict=True):
        assert frame.periodic == right.periodic
        assert np.allclose(frame.oxygens, right.oxygens, atol=1e-4)


def steps_in(tmp_path, steps):
    text = [dump_text(TYPES[:9], CELL.oxygens[:9], [30] * 3, step) for step in steps]
    for step, each in zip(steps, text, strict=True):
        (tmp_path / f"f.{step}.dump").write_text(each)
    return [tmp_path / f"f.{step}.dump" for step in steps]


def test_a_file_for_each_frame(tmp_path):
    files = steps_in(tmp_path, [0, 10, 100, 15, 5])
    for source in (files, tmp_path / "f.*.dump"):
        assert [frame.step for frame in cagefind.Trajectory(source)] == [0, 5, 10, 15, 100]
    late = files[1].rename(tmp_path / "late.dump")
    with pytest.warns(CagefindWarning, match="out of order") as said:
        list(cagefind.Trajectory([late, files[0]]))
    assert "--drop-overlap" not in str(said[0].message)
    with pytest.raises(CagefindError, match="out of order"):
        cagefind.Trajectory([late, files[0]], drop_overlap=True)


def test_files_without_times_in_a_shells_order(tmp_path):
    files = [shutil.copy(EXAMPLES / "sI.cif", tmp_path / f"{i}.cif") for i in (1, 10, 2)]
    with pytest.warns(CagefindWarning, match=r"10\.cif is read before .*2\.cif"):
        cagefind.Trajectory(files)


def test_parts_and_replicas(tmp_path):
    system = System({"shifted"})
    replicas = [write_dump(tmp_path / f"r{i}.dump", system) for i in range(2)]
    assert len(cagefind.Trajectory(replicas)) == 4
    parts = write_parts(tmp_path / "a", system)
    whole = cagefind.Trajectory(tmp_path / "a.%.dump")
    assert [len(whole[i]) for i in (1, 0)] == [len(CELL)] * 2
    parts[2].write_text(parts[2].read_text()[:-500])
    with pytest.warns(CagefindWarning, match="cut off in frame 1"):
        assert len(list(cagefind.Trajectory(parts))) == 1
    parts[1].write_text(parts[1].read_text().replace("TIMESTEP\n50", "TIMESTEP\n60"))
    with pytest.raises(CagefindError, match="differ in the step"):
        list(cagefind.Trajectory(parts))


def test_a_rank_that_is_missing(tmp_path):
    system = System(set())
    files = [
        write_dump(tmp_path / f"{n}.dump", system, slice(i, None, 2))
        for i, n in enumerate(["0.0", "0.1"])
    ]
    with pytest.raises(CagefindError, match="every rank's file"):
        cagefind.Trajectory([*files, shutil.copy(files[0], tmp_path / "5.0.dump")])


def test_renamed_columns(tmp_path):
    path = write_dump(tmp_path / "a.dump", System({"shuffled"}))
    right = cagefind.read(path)
    path.write_text(path.read_text().replace("id type x y z", "AtomID Kind X Y Z"))
    with pytest.warns(CagefindWarning, match="is taken for it"):
        assert np.array_equal(cagefind.read(path).oxygens, right.oxygens)


POSCAR = "ice\n1.0\n9 0 0\n0 9 0\n0 0 9\nO H\n999999999 2\nDirect{}\n0 0 0\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("POSCAR", POSCAR.format("")),
        ("XDATCAR", POSCAR.format(" configuration= 1")),
        ("HISTORY", "title\n0 0 999999999\ntimestep 0 999999999 0 0 0.001\nOW 1\n0 0 0\n"),
        ("a.psf", "PSF\n\n 1 !NTITLE\nREMARKS\n\n999999999 !NATOM\n1 A 1 SOL OW OW 0 16 0\n"),
    ],
)
def test_a_count_that_the_file_has_no_room_for(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(CagefindError, match=r"count of [\d,]{11,}, but the file has only"):
        cagefind.read(METHANE[0], tmp_path / name)


def test_a_cif_that_unpacks_without_end(tmp_path):
    (tmp_path / "a.cif.zst").write_bytes(zstandard.compress(b"#" * 99 + b"\n" * 30_000_000))
    with pytest.raises(CagefindError, match="unpacks to over"):
        cagefind.read(tmp_path / "a.cif.zst")
