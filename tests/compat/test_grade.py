"""The GRADE command gives GRADE's bytes, and cagefind grade the right numbers."""

import lzma
import shutil
import subprocess
import sysconfig
import tarfile

import numpy as np
import pytest

import cagefind
import grade_reference
import reference
from builders import DATA, EXAMPLES, atoms_of, gro_text
from cagefind import _core

with tarfile.open(DATA / "grade-cases.tar.xz") as archive:
    FILES = {
        member.name: archive.extractfile(member).read() for member in archive if member.isfile()
    }
CASES = sorted(name.split("/")[1] for name in FILES if name.endswith("/args"))


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def prepare(case, folder):
    plain = FILES.get(f"cases/{case}/input.gro")
    (folder / "input.gro").write_bytes(
        plain or lzma.decompress(FILES[f"cases/{case}/input.gro.xz"])
    )
    return FILES[f"cases/{case}/args"].decode().split()


def table(path):
    return [
        [int(cell) for cell in line.split("|")[1:]]
        for line in path.read_text("utf-8").splitlines()[4:]
    ]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("case", CASES)
def test_byte_for_byte(case, threads, here, cli, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
    outcome = cli("grade", "--compat", *prepare(case, here))
    assert outcome.status == 0
    written = {path.name: path.read_bytes() for path in here.iterdir() if path.name != "input.gro"}
    written["stdout"] = outcome.out[outcome.out.index("Command line:") :].encode()
    prefix = f"cases/{case}/expected/"
    assert written == {
        name.removeprefix(prefix): data for name, data in FILES.items() if name.startswith(prefix)
    }


def analysed(oxygens, box, *options):
    """By the compatible core alone, in nm."""
    frame = cagefind.Frame(10 * oxygens, 10 * oxygens[:, None] + np.eye(3)[:2], 10 * box)
    *atoms, box_line = gro_text(atoms_of(frame), frame.box).encode().splitlines(True)[2:]
    return _core.GradeFrame(b"".join(atoms), box_line).analyse(*options, False, False)


def test_tangles_against_the_reference():
    """Random points in tiny boxes: rings with many chords, round the box, and listed twice."""
    totals = np.zeros(4, int)
    for seed in range(500):
        rng = np.random.default_rng(seed)
        box = rng.uniform(0.6, 0.9, 3).round(3) + 0.0003
        oxygens = (rng.random((rng.integers(8, 15), 3)) * box).round(3)
        options = 0.3503, rng.choice([0.18, 0.5]), rng.choice([0.26, 0.6]), rng.choice([70, 120])
        frame = cagefind.Frame(10 * oxygens, box=10 * box)
        if len(reference.bonds(frame)) > 23:
            continue
        pentagons, hexagons = grade_reference.rings(oxygens, box, *options)
        if len(pentagons) > 16:
            continue
        cups = [grade_reference.count_cups(bases, pentagons) for bases in (pentagons, hexagons)]
        found = analysed(oxygens, box, *options)
        counts = [found["pentagons"], found["hexagons"], *found["cups"]]
        assert counts == [len(pentagons), len(hexagons), *cups], seed
        totals += counts
    assert totals.min() > 100


@pytest.mark.parametrize("name", ["GRADE", "grade"])
def test_the_installed_commands(name, here):
    command = [shutil.which(name, path=sysconfig.get_path("scripts")), *prepare("sI_noise", here)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert f"Command line:\n{name} -i input.gro" in done.stdout
    (notice,) = done.stderr.splitlines()
    for part in (
        "GRADE 9/18/0, true 16/48/0",
        "GRADE 0.385356, true 0.89299",
        "cagefind grade -i input.gro -f4",
    ):
        assert part in notice


@pytest.mark.parametrize("case", ["sI_ideal", "sI_noise", "sI_shifted", "sI_shuffled"])
def test_correct_numbers_whatever_the_origin_and_order(case, here, cli):
    outcome = cli("grade", *prepare(case, here))
    assert (outcome.status, outcome.err) == (0, "")
    assert "ring[5]: 384\nring[6]: 48\n# 5⁶ \t cup: 192\n# 6¹5⁶ \t cup: 96\n" in outcome.out
    assert table(here / "input.xvg") == [[16, 16, 48, 48, 0, 0]]
    assert float((here / "F4.xvg").read_text().splitlines()[-1].split("|")[1]) == pytest.approx(
        0.9, abs=0.015
    )
    cages = cagefind.read(here / "input_cage512-1.gro")
    assert (len(cages), len(cages.guests), cagefind.find_cages(cages).counts["5^12"]) == (
        320,
        16,
        16,
    )


def test_both_modes_from_python(here):
    prepare("traj_melting", here)
    with pytest.warns(cagefind.CagefindWarning, match="true ones"):
        theirs = cagefind.run_grade("input.gro", "a", compat=True, f4=True)
    ours = cagefind.run_grade("input.gro", "b")
    assert (
        theirs[0]["counts"]["5^12"],
        theirs[0]["filled"]["5^12"],
        theirs[3]["filled"]["5^12"],
    ) == (9, 27, 12)
    assert (ours[0]["counts"]["5^12"], ours[0]["filled"]["5^12"], ours[3]["filled"]["5^12"]) == (
        16,
        16,
        0,
    )
    assert cagefind.run_grade("input.gro", "c", d2=0.05, fr=9)[0]["counts"]["5^12 6^2"] == 0


def test_only_the_standard_isomer_counts():
    assert cagefind.run_grade(EXAMPLES / "methane.gro", "a")[0]["counts"]["5^12 6^4"] < 12


def test_earlier_outputs_are_backed_up(here, cli):
    words = prepare("sI_noise", here)
    (here / "input_cage512.gro").write_text("mine")
    for _ in range(3):
        cli("grade", "--compat", *words)
    for name in ("input.xvg", "F4.xvg", "input_cage512-1.gro"):
        assert (
            (here / name).read_bytes()
            == (here / f"#{name}.1#").read_bytes()
            == (here / f"#{name}.2#").read_bytes()
        )
    assert (here / "input_cage512.gro").read_text() == "mine"


@pytest.mark.parametrize("change", ["3-site", "1-site", "renamed", "right-aligned", "large"])
def test_outside_the_domain_the_analysis_is_correct(change, here, cli, hydrate):
    frame = hydrate.repeat(*[9 if change == "large" else 2] * 3)
    atoms = atoms_of(frame, {"renamed": "HOH", "right-aligned": "  SOL"}.get(change, "SOL"))
    dropped = {"3-site": ["MW"], "1-site": ["MW", "HW1", "HW2"]}.get(change, [])
    (here / "a.gro").write_text(
        gro_text([atom for atom in atoms if atom[1] not in dropped], frame.box)
    )
    outcome = cli("grade", "--compat", "-i", "a.gro")
    assert "outside GRADE's domain" in outcome.err
    assert table(here / "a.xvg") == [[len(frame) // 46 * n for n in (2, 2, 6, 6, 0, 0)]]


def test_an_xtc(here, cli):
    outcome = cli(
        "grade",
        "--compat",
        "-i",
        EXAMPLES / "methane.xtc",
        "-s",
        EXAMPLES / "methane.gro",
        "-o",
        "./x",
        "-fr",
        20,
        "-dt",
        30,
    )
    assert "not a .gro" in outcome.err
    assert len(table(here / "x.xvg")) == 3
    assert [path.name for path in here.glob("*cage512*")] == ["x_cage512-41.gro"]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("-i absent.gro", 1, "Error Reading File\n"),
        ("-i input.gro -fr 0", 2, "-fr"),
        ("-i input.gro -dt x", 2, "-dt"),
        ("-i input.gro -r", 2, "needs a value"),
        ("-i input.gro -o F4 -f4", 1, "two things"),
        ("-i input.gro -o absent/out", 1, "no folder"),
        ("-i input.gro -r 1.2", 1, "-r is in nm"),
        ("-h", 0, ""),
        ("", 0, ""),
    ],
)
def test_mistakes_leave_no_files(words, status, message, here, cli):
    prepare("sI_noise", here)
    outcome = cli("grade", "--compat", *words.split())
    assert (outcome.status, [path.name for path in here.iterdir()]) == (status, ["input.gro"])
    assert message in outcome.err


def test_what_crashes_grade_is_read(here, cli):
    prepare("sI_noise", here)
    _, rest = (here / "input.gro").read_text().split("\n", 1)
    for text, rows in [(f"ends in t=\n{rest}\n\n", 1), (f"a\n{rest}b\n{rest}c\n{rest[:999]}", 2)]:
        (here / "a.gro").write_text(text)
        assert cli("grade", "--compat", "-i", "a.gro").status == 0
        assert [row[::2] for row in table(here / "a.xvg")] == [[9, 18, 0]] * rows
