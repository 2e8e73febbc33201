"""A file that is cut off gives its whole frames. Any other damage gives one clear line."""

import gzip
import random
import warnings
from contextlib import suppress

import chemfiles
import numpy as np
import pytest

import cagefind
from builders import DATA, EXAMPLES
from cagefind import CagefindError, CagefindWarning, Trajectory

GROMACS, LAMMPS = DATA / "gromacs", DATA / "lammps"
GRO = GROMACS / "velocities.gro"
TRAJECTORIES = {
    GROMACS / "split.gro": {},
    GROMACS / "sH.pdb": {},
    GROMACS / "sH.xtc": {"topology": GRO},
    GROMACS / "sH.trr": {"topology": GRO},
    LAMMPS / "wrapped.lammpstrj": {},
    LAMMPS / "types.xyz": {"box": [12.26, 12.26, 10.17, 90, 90, 120]},
    LAMMPS / "sH.dcd": {"topology": LAMMPS / "full.data"},
}


def one_error(outcome, *causes):
    lines = [line for line in outcome.err.splitlines() if line.startswith("cagefind")]
    assert (outcome.status, len(lines)) == (1, 1), outcome.err
    assert all(cause in lines[0] for cause in causes), lines[0]


@pytest.mark.parametrize("path", TRAJECTORIES, ids=lambda path: path.suffix)
def test_cut_off_anywhere_in_the_last_frame(path, tmp_path):
    data, cut = path.read_bytes(), tmp_path / path.name
    whole = list(Trajectory(path, **TRAJECTORIES[path]))
    start = len(data) * 3 // 4
    for size in [*range(start, len(data) - 60, 97), *range(len(data) - 60, len(data) - 12)]:
        cut.write_bytes(data[:size])
        with pytest.warns(CagefindWarning, match="cut off in frame 2"):
            frames = list(Trajectory(cut, **TRAJECTORIES[path]))
        assert len(frames) == 2
        assert np.array_equal(frames[1].oxygens, whole[1].oxygens)


def test_cut_off_in_a_frames_header_or_last_number(tmp_path):
    for path, marker in [
        (GROMACS / "split.gro", b"sH t="),
        (LAMMPS / "wrapped.lammpstrj", b"ITEM: TIMESTEP"),
    ]:
        data = path.read_bytes()
        sizes = [*range(data.rindex(marker) + 1, data.rindex(marker) + 250)]
        for size in sizes + [len(data) - 3] * (path.suffix == ".gro"):
            (tmp_path / path.name).write_bytes(data[:size])
            with pytest.warns(CagefindWarning, match="cut off"):
                assert len(list(Trajectory(tmp_path / path.name))) == 2


def test_cut_off_netcdf_and_compressed_files(cli, tmp_path):
    with chemfiles.Trajectory(str(tmp_path / "a.nc"), "w") as out:
        for frame in chemfiles.Trajectory(str(GROMACS / "sH.trr")):
            out.write(frame)
    (tmp_path / "a.gro.gz").write_bytes(gzip.compress((GROMACS / "split.gro").read_bytes()))
    wide = (GROMACS / "split.gro").read_text().encode("utf-16")
    (tmp_path / "wide.gro.gz").write_bytes(gzip.compress(wide))
    for path in (tmp_path / "a.nc", tmp_path / "a.gro.gz", tmp_path / "wide.gro.gz"):
        path.write_bytes(path.read_bytes()[:-500])
        outcome = cli("find", path, "-s", GRO, "--json")
        assert len(outcome.records) == 2
        assert outcome.err.count("cut off in frame 2") == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_damage_in_the_middle_keeps_the_results_before_it(cli, tmp_path, threads):
    lines = (GROMACS / "split.gro").read_text().splitlines(keepends=True)
    lines[300] = lines[300][:22] + "     nan" + lines[300][30:]
    (tmp_path / "a.gro").write_text("".join(lines))
    outcome = cli(
        "find", tmp_path / "a.gro", "--json", "-o", tmp_path / "out", "--threads", threads
    )
    one_error(outcome, "a.gro, line 301", "nan")
    assert len(outcome.out.splitlines()) == len(cagefind.load(tmp_path / "out")) == 2
    assert len((tmp_path / "out" / "counts.csv").read_text().splitlines()) == 3
    # A frame that is skipped is not parsed.
    assert len(cli("find", tmp_path / "a.gro", "--json", "--frames", ":2").records) == 2
    (tmp_path / "b.gro").write_text("".join(lines * 2))
    assert len(cli("find", tmp_path / "b.gro", "--json", "--frames", "::3").records) == 2


def test_a_damaged_xtc_header_is_not_taken_for_the_end(cli, tmp_path):
    data = (GROMACS / "sH.xtc").read_bytes()
    (tmp_path / "a.xtc").write_bytes(data + bytes(200) + data)
    one_error(cli("find", tmp_path / "a.xtc", "-s", GRO), "a.xtc, frame 3", "damaged")


def test_topologies_that_do_not_match(cli, tmp_path):
    one_error(cli("find", GROMACS / "sH.xtc"), "-s")
    one_error(cli("find", GROMACS / "sH.xtc", "-s", EXAMPLES / "methane.gro"), "142 atoms", "14498")
    one_error(cli("find", GROMACS / "sH.xtc", "-s", GROMACS / "sH.trr"), "names no atoms")
    title, count, *atoms, box = GRO.read_text().splitlines(keepends=True)
    (tmp_path / "a.gro").write_text("".join([title, count, *atoms[-6:], *atoms[:-6], box]))
    one_error(cli("find", GROMACS / "sH.xtc", "-s", tmp_path / "a.gro"), "topology does not match")


ATOM = "    1SOL     OW    1   0.100   0.200   0.300\n"
DUMP = (
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{}\n"
    "ITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\nITEM: ATOMS {}\n{}"
)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.gro", "", "empty"),
        ("a.gro", "\n\n", "no frames"),
        ("a.gro", "title\nmany\n", "line 2: expected the number of atoms"),
        ("a.gro", f"title\n2000000000\n{ATOM * 20}", "atom count"),
        ("a.gro", f"title\n{'9' * 5000}\n{ATOM}", "at most"),
        ("a.gro", f"title\n1\n{ATOM * 2}1 1 1\n", "line 4: expected the box"),
        ("a.gro", f"title\n1\n{ATOM}1 1 0\n", "flat"),
        ("a.gro", "title\n0\n1 1 1\n", "no atoms"),
        ("a.gro", "x" * 3_000_000, "longer than"),
        ("a.dump", DUMP.format(1, "id type vx vy vz", "1 1 0 0 0\n"), "no coordinates"),
        ("a.dump", DUMP.format(2, "id type x y z", "1 1 0 0\n2 1 0 0 1\n"), "line 10: too few"),
        ("a.dump", DUMP.format(1, "id type x y z", "1 1 0 0 1e300\n"), "finite"),
        ("a.dump", DUMP.format(2000000000, "id type x y z", "1 1 0 0 0\n"), "atom count"),
        ("a.xyz", "2000000000\n\nO 0 0 0\n", "atom count"),
        ("a.xyz", '1\nLattice="1 2 3 4"\nO 0 0 0\n', "nine numbers"),
        ("a.data", "title\n\n3 atoms\n1 atom types\n", "no Atoms section"),
        ("a.pdb", "ATOM      1  O   HOH     1       0.417   8.303\nEND\n", "line 1"),
        ("a.cif", "data_a\nloop_\n_a\n_b\n1\n", "line"),
        ("a.cif", "data_a\n_cell_length_a 3\n", "no atom sites"),
        ("a.gro.gz", "\x1f\x8b" + "junk" * 50, "cannot be read"),
        ("a.xtc", "junk" * 50, "no XTC file"),
        ("a.dcd", "junk" * 50, "a.dcd"),
        ("a.nc", "junk" * 50, "a.nc"),
        ("a.docx", "junk", "format is unknown"),
    ],
    ids=lambda value: value[:20].strip(),
)
def test_bad_files(cli, tmp_path, name, text, cause):
    (tmp_path / name).write_bytes(text.encode("latin-1"))
    topology = ["-s", GRO] * name.endswith(("xtc", "dcd", "nc"))
    one_error(cli("find", tmp_path / name, *topology), name, cause)


def test_what_is_no_file(cli, tmp_path):
    one_error(cli("find", tmp_path / "absent.gro"), "absent.gro", "No such file")
    one_error(cli("find", tmp_path), "directory")


@pytest.mark.parametrize(
    "path", [*TRAJECTORIES, LAMMPS / "full.data", EXAMPLES / "sH.cif"], ids=lambda path: path.suffix
)
def test_random_damage_gives_frames_or_our_error(path, tmp_path):
    rng, outcomes = random.Random(1), 0
    for _ in range(150):
        data = bytearray(path.read_bytes())
        for _ in range(rng.choice([1, 1, 5])):
            at = rng.randrange(min(len(data), rng.choice([500, len(data)])))
            junk = rng.choice(
                [b"", b"\n", b"-", b"9e99", b" ", b"#", rng.randbytes(1), rng.randbytes(4)]
            )
            data[at : at + rng.choice([len(junk), len(junk), 7])] = junk
        (tmp_path / path.name).write_bytes(data)
        with warnings.catch_warnings(), suppress(CagefindError):
            warnings.simplefilter("ignore", CagefindWarning)
            frames = list(Trajectory(tmp_path / path.name, **TRAJECTORIES.get(path, {})))
            assert all(np.isfinite(frame.oxygens).all() for frame in frames)
            outcomes += 1
    assert 0 < outcomes < 150


@pytest.mark.parametrize("junk", ["\x1b[32m", " ", "\t", "\xa0"])
def test_a_pdb_atom_that_is_pushed_aside_is_not_lost(tmp_path, junk):
    lines = (GROMACS / "sH.pdb").read_text().splitlines(keepends=True)
    place = next(i for i, line in enumerate(lines) if line.startswith("ATOM")) + 4
    before, after = "".join(lines[:place]), "".join(lines[place:])
    (tmp_path / "a.pdb").write_text(before + junk + after, "utf-8")
    with pytest.raises(CagefindError, match=f"line {place + 1}.*column 1"):
        cagefind.read(tmp_path / "a.pdb")
    notes = f"REMARK {lines[place]}#{lines[place]} an ATOM follows\n"
    (tmp_path / "a.pdb").write_text(before + notes + after)
    assert len(cagefind.read(tmp_path / "a.pdb")) == len(cagefind.read(GROMACS / "sH.pdb"))
