"""What differs between systems: names of files, line ends, locks, open files, and code pages."""

import json
import os
import shutil
import subprocess

import pytest

import cagefind
from builders import EXAMPLES, METHANE

NAME = "水合物 run 1"
GRO = EXAMPLES / "methane.gro"
TOTALS = [245, 238]


@pytest.fixture
def home(tmp_path):
    """A folder whose name no legacy code page of the West can spell, with `methane` in it."""
    folder = tmp_path / NAME
    folder.mkdir()
    for extension in ("gro", "xtc"):
        shutil.copyfile(EXAMPLES / f"methane.{extension}", folder / f"{NAME}.{extension}")
    return folder


def methane_in(home):
    return home / f"{NAME}.xtc", "-s", home / f"{NAME}.gro"


def finished(process, given=None):
    out, err = process.communicate(given)
    assert process.returncode == 0, err
    return out


def test_a_whole_run_under_chinese_names(home, start):
    out = home / "结果 1"
    words = "find", *methane_in(home), "--measure", "guests,lifetimes", "--threads", 2, "-o", out
    finished(start(*words, "--frames", ":20", text=False))
    finished(start(*words, "--resume", text=False))
    results = cagefind.load(out)
    assert [results[k]["total"] for k in (0, 49)] == TOTALS
    assert NAME in json.dumps(json.loads((out / "run.json").read_bytes()), ensure_ascii=False)
    finished(start("export", out, home / "笼.pdb", "--frames", 0, text=False))
    finished(start("table", out, "counts", "-o", home / "表.csv", text=False))
    assert (home / "表.csv").read_bytes() == (out / "counts.csv").read_bytes()
    assert b"\r" not in (home / "笼.pdb").read_bytes() + (home / "表.csv").read_bytes()


@pytest.mark.parametrize("name", ["methane.gro", "sI.cif", "growth.lammpstrj.xz"])
def test_readers_open_chinese_names(name, home):
    copy = shutil.copyfile(EXAMPLES / name, home / f"甲烷 {name}")
    assert (cagefind.read(copy).oxygens == cagefind.read(EXAMPLES / name).oxygens).all()


def test_a_frame_from_disk_with_its_scratch_under_a_chinese_name(home, start):
    scratch = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(home))
    words = "find", home / f"{NAME}.gro", "--json", "--repeat", 4, 4, 4, "--max-memory", "100M"
    assert json.loads(finished(start(*words, env=scratch, text=False)))["total"] == 64 * TOTALS[0]
    assert len(list(home.iterdir())) == 2


@pytest.mark.parametrize("threads", [1, 2])
def test_windows_line_ends_in_a_file_and_in_a_pipe(threads, tmp_path, cli, start):
    text = GRO.read_bytes().replace(b"\n", b"\r\n") * 12
    (tmp_path / "a.gro").write_bytes(text)
    words = "--json", "--threads", threads
    from_file = cli("find", tmp_path / "a.gro", *words).records
    piped = finished(start("find", "-", *words, stdin=subprocess.PIPE, text=False), text)
    assert [record["total"] for record in from_file] == TOTALS[:1] * 12
    assert [json.loads(line) for line in piped.splitlines()] == from_file


@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "gbk", None])
def test_pipes_in_a_legacy_code_page(code_page, home, start):
    environment = os.environ | {"PYTHONUTF8": "0", "PYTHONIOENCODING": code_page or ""}
    options = {"env": environment, "text": False}
    _, atoms = GRO.read_bytes().split(b"\n", 1)
    title = NAME.encode("gbk") + b"\x1a\n"  # Ctrl-Z ends a stream that Windows reads as text
    out = home / NAME
    words = "find", "-", "--measure", "all", "--names", "CH4=甲烷", "-o", out
    summary = finished(start(*words, stdin=subprocess.PIPE, **options), title + atoms)
    assert [b"total", b"245"] in [line.split()[:2] for line in summary.splitlines()]
    # A table is UTF-8 wherever it goes.
    table = finished(start("table", out, "guests", **options))
    assert table == (out / "guests.csv").read_bytes()
    assert "甲烷" in table.decode()
    assert b"--measure" in finished(start("find", "--help-all", **options))
    missing = start("find", home / "无.gro", **options)
    assert missing.communicate()[1].startswith(b"cagefind: error:")


def test_a_folder_is_locked_against_another_process_until_it_is_closed(home, start):
    out = home / "out"
    with cagefind.Monitor(GRO, output=out):
        other = start("find", *METHANE, "-o", out, "--overwrite", text=False)
        assert b"another run is writing" in other.communicate()[1]
    finished(start("find", *METHANE, "-o", out, "--overwrite", text=False))
    assert len(cagefind.load(out)) == 50


def test_a_run_that_never_began_leaves_no_folder(home):
    cagefind.Monitor(GRO, output=home / "out").close()
    assert not (home / "out").exists()


def test_results_and_inputs_that_are_in_use_hold_no_file_open(home):
    out, trajectory = home / "out", cagefind.Trajectory(*methane_in(home)[::2])
    first = cagefind.analyze(trajectory[:5], "guests", output=out, threads=2)
    assert first.cages(4).counts == first[4]["counts"]
    assert len(cagefind.analyze(trajectory, "guests", output=out, resume=True, threads=2)) == 50
    assert len(cagefind.analyze(trajectory[:3], output=out, overwrite=True)) == 3
    shutil.rmtree(home.rename(home.with_name("moved")))


def test_an_output_may_replace_its_own_input(home, cli):
    path = home / f"{NAME}.gro"
    assert cli("find", path, "--write", home / "a.gro", "--write", path, "--overwrite").status == 0
    assert path.read_bytes() == (home / "a.gro").read_bytes()


def test_a_table_that_a_spreadsheet_holds_open_loses_no_frame(home, cli):
    """Windows will not replace an open file, and other systems will."""
    words = "find", *methane_in(home), "-o", home / "out"
    assert cli(*words, "--frames", ":5").status == 0
    with open(home / "out" / "counts.csv", "rb"):
        outcome = cli(*words, "--resume")
    if outcome.status:
        assert "counts.csv" in outcome.err
        assert "--resume" in outcome.err
        assert cli(*words, "--resume").status == 0
    assert (home / "out" / "counts.csv").read_bytes().count(b"\n") == 51


def test_a_movie_is_the_same_from_spawned_workers(home, cli):
    pytest.importorskip("matplotlib")
    assert cli("find", EXAMPLES / "growth.lammpstrj.xz", "--frames", ":12", "-o", home / "out")
    for threads in (1, 2):
        words = "export", home / "out", home / f"{threads}.gif", "--threads", threads
        assert cli(*words).status == 0
    assert (home / "1.gif").read_bytes() == (home / "2.gif").read_bytes()


def test_an_advised_command_is_quoted_for_this_systems_shell(tmp_path, cli):
    out, quote = tmp_path / "my results", '"' if os.name == "nt" else "'"
    outcome = cli("find", EXAMPLES / "methane.gro", "-o", out)
    assert f"cagefind report {quote}{out}{quote}" in outcome.err
