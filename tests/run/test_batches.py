"""Workers that read their own frames give what one reader gives, to the bit."""

import gzip
import warnings

import MDAnalysis
import numpy as np
import pytest

import cagefind
from builders import METHANE, atoms_of, changed, gro_text, jiggled
from cagefind._run import batches, schedule
from cagefind._run.analyser import Analyser

N_FRAMES = 40
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis")


@pytest.fixture(scope="module")
def frames(hydrate):
    """With a box that breathes."""
    return [
        changed(jiggled(hydrate, 0.1, i), box=hydrate.box * (1 + np.sin(i) / 200))
        for i in range(N_FRAMES)
    ]


def rows_of(frame, form, numbers=lambda site: site):
    atoms = enumerate(atoms_of(frame), 1)
    kinds = {"OW": 1, "HW1": 2, "HW2": 2, "MW": 3, "C": 4}
    return [form.format(i, *numbers(a[3]), *a[:3], kinds[a[1]]) for i, a in atoms]


def as_gro(i, frame):
    return gro_text(atoms_of(frame), frame.box, f"run 7 t= {9.5 * i:9.5f} step= {i * 500}")


def as_dump(i, frame):
    """Tilted, shifted, scaled and shuffled, with a step that can equal the atom count."""
    size, tilt = frame.box[0, 0], 0.01 * (i - 3)
    rows = rows_of(frame, "{0} {7} {1:g} {2:g} {3:g}", lambda site: site / size)
    np.random.default_rng(i).shuffle(rows)
    head = ["ITEM: UNITS", "real"] * (i == 0) + ["ITEM: TIME", f"{250 * i:e}"]
    head += ["ITEM: TIMESTEP", str(96 * i), "ITEM: NUMBER OF ATOMS", str(len(rows))]
    head += ["ITEM: BOX BOUNDS xy xz yz pp pp pp", f"{-i} {size - i + abs(tilt)} {tilt}"]
    head += [f"2.5 {size + 2.5} 0.0", f"0 {size:e} -0", "ITEM: ATOMS id type xs ys zs"]
    return "\n".join([*head, *rows, ""])


def as_xyz(i, frame):
    lattice = " ".join(f"{x:.6f}" for x in frame.box.ravel())
    rows = [row for row in rows_of(frame, "{5:.1} {1:.5f} {2:.5f} {3:.5f}") if row[0] != "M"]
    title = f'Lattice="{lattice}" Properties=species:S:1:pos:R:3 energy={-i / 3} time_ps={i}.5'
    return "\r\n".join([str(len(rows)), title, *rows, ""])


def as_pdb(i, frame):
    """Only the first half of the frames state their box."""
    rows = rows_of(frame, "ATOM  {0:5} {5:4} {4:3}  {6:4}    {1:8.3f}{2:8.3f}{3:8.3f}  1.00  0.00")
    cell = "CRYST1" + f"{frame.box[0, 0]:9.3f}" * 3 + "  90.00  90.00  89.50 P 1           1"
    head = [f"TITLE     t= {i * 0.1:.5f} step= {i}", *[cell] * (i < 20), f"MODEL {i + 1:8}"]
    return "\n".join([*head, *rows, "TER", "ENDMDL", ""])


TEXTS = {"gro": as_gro, "lammpstrj": as_dump, "xyz": as_xyz, "pdb": as_pdb}


def write(frames, path):
    """Returns the keywords that the file needs."""
    name = path.name.split(".")[1]
    if name in TEXTS:
        text = "".join(map(TEXTS[name], range(len(frames)), frames)).encode()
        path.write_bytes(gzip.compress(text) if path.suffix == ".gz" else text)
        return {}
    (topology := path.with_name("top.gro")).write_text(as_gro(0, frames[0]))
    universe = MDAnalysis.Universe(topology)
    with MDAnalysis.Writer(str(path), len(universe.atoms)) as writer:
        for i, frame in enumerate(frames):
            universe.atoms.positions = [atom[3] for atom in atoms_of(frame)]
            universe.dimensions = [*frame.box.diagonal(), 90, 90, 89.5]
            universe.trajectory.ts.time = 0.1 * i
            writer.write(universe.atoms)
    return {"topology": topology}


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """Runs both ways, and returns the frames that workers read and the error, if any."""
    batched = []

    def counting(*arguments):
        for batch in batches.analyse_in_batches(*arguments):
            batched.extend(batch)
            yield batch

    def outcome(make, threads, name, options):
        error = None
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            try:
                folder = tmp_path / name
                cagefind.analyze(make(), "guests,lifetimes", folder, threads=threads, **options)
            except cagefind.CagefindError as failure:
                error = str(failure)
        files = {path.name: path.read_bytes() for path in folder.rglob("*.*")}
        return error, [str(each.message) for each in said], files

    def run(make, **options):
        monkeypatch.setattr(schedule, "analyse_in_batches", counting)
        monkeypatch.setattr("cagefind._run.collector._FRAMES_PER_CHUNK", 7)
        with monkeypatch.context() as patch:
            patch.setattr(Analyser, "suits_batches", False)
            expected = outcome(make, 1, "plain", options)
        for threads in (9, 3, 1):
            batched.clear()
            assert outcome(make, threads, f"batched-{threads}", options) == expected
        return len(batched), expected[0]

    return run


FILES = [*(f"a.{name}" for name in (*TEXTS, "xtc", "trr", "dcd")), "a.gro.gz", "a.lammpstrj.gz"]


@pytest.mark.parametrize("name", FILES)
def test_each_format(frames, compare, tmp_path, name):
    keywords = write(frames, tmp_path / name)
    count, error = compare(lambda: cagefind.Trajectory(tmp_path / name, **keywords))
    assert error is None
    assert count >= N_FRAMES - 4


@pytest.mark.parametrize("name", ["a.lammpstrj", "a.gro.gz", "a.xtc"])
@pytest.mark.parametrize(
    ("keywords", "part", "options"),
    [
        ({"dt": 0.1, "b": 0.5}, slice(None, None, 3), {"keep_every": 2}),
        ({"timestep": 2, "box": [12.1] * 3}, slice(2, 70), {"within": "z 0 8", "ions": "CH4,4"}),
        ({"drop_overlap": True}, slice(None), {"method": "fsica"}),
    ],
)
def test_options_over_two_files(frames, compare, tmp_path, name, keywords, part, options):
    keywords = keywords | write(frames, tmp_path / name)
    count, error = compare(
        lambda: cagefind.Trajectory([tmp_path / name] * 2, **keywords)[part], **options
    )
    assert error is None
    assert count >= 15


def test_guests_in_a_file_of_their_own(frames, compare, tmp_path):
    for name, residue in (("water.gro", "SOL"), ("guests.gro", "CH4")):
        each = (gro_text([a for a in atoms_of(f) if a[0] == residue], f.box) for f in frames)
        (tmp_path / name).write_text("".join(each))
    paths = {"source": tmp_path / "water.gro", "guest_file": tmp_path / "guests.gro"}
    assert compare(lambda: cagefind.Trajectory(**paths)) == (N_FRAMES - 2, None)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("harm", ["cut", "spoil", "lose"])
@pytest.mark.parametrize("step", [1, 4])
def test_damage_is_reported_as_by_the_reader(frames, compare, tmp_path, name, harm, step):
    keywords = write(frames, path := tmp_path / name)
    data = path.read_bytes()
    at = len(data) * 21 // 32
    rest = {"cut": b"", "spoil": b"\xff" * 90 + data[at + 90 :], "lose": data[at + 90 :]}
    path.write_bytes(data[:at] + rest[harm])
    compare(lambda: cagefind.Trajectory(path, **keywords)[::step])


def test_a_frame_with_other_molecules_is_recognised_afresh(frames, compare, tmp_path):
    texts = [*map(as_gro, range(N_FRAMES), frames)]
    texts[15] = texts[15].replace("CH4 ", "XE  ")
    hydrogens = frames[30].hydrogens.copy()
    hydrogens[[3, 9]] = hydrogens[[9, 3]]
    texts[30] = as_gro(30, changed(frames[30], hydrogens=hydrogens))
    (tmp_path / "a.gro").write_text("".join(texts))
    count, _ = compare(lambda: cagefind.Trajectory(tmp_path / "a.gro"))
    assert 25 < count <= N_FRAMES - 4
    assert cagefind.load(tmp_path / "batched-9")[15]["guests"]["species"] == {"XE": 8}


def test_a_real_run_on_many_threads(compare):
    assert compare(lambda: cagefind.Trajectory(METHANE[0], METHANE[2])) == (49, None)
