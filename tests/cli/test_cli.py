"""cagefind find, as a user meets it."""

import os
import signal
import subprocess
import sys
import time

import pytest

import cagefind
from builders import EXAMPLES, METHANE, NUCLEATION


def test_the_table(cli):
    outcome = cli("find", *METHANE)
    rows = [line.rsplit(None, 3) for line in outcome.out.splitlines()]
    assert rows[:2] == [["cage type", "first", "last", "mean"], ["5^12", "86", "77", "82.34"]]
    assert ["total", "245", "238", "246.58"] in rows
    assert outcome.err.splitlines() == [
        "water:  3487 molecules (residue SOL, 4-site)",
        "guests: 550 CH4",
        "bonds:  O-O at most 3.5 Å and H-O-O at most 30°",
    ]


def test_json(cli):
    assert cli("find", EXAMPLES / "sI.cif", "--json", "--repeat", 2, 2, 2).out == (
        '{"frame": 0, "time": null, "waters": 368, "bonds": 736, '
        '"rings": {"4": 0, "5": 384, "6": 48}, '
        '"total": 64, "counts": {"5^12 6^2": 48, "5^12": 16}}\n'
    )


def test_options_reach_the_search(cli, methane):
    words = [
        "--cutoff",
        3.3,
        "--angle",
        "none",
        "--rings",
        "3-5",
        "--chords",
        0,
        "--block-size",
        9,
        "--threads",
        3,
    ]
    (record,) = cli("find", EXAMPLES / "methane.gro", "--json", *words).records
    assert record["counts"] == cagefind.find_cages(methane, "ico", 3.3, None, (3, 5), 0).counts
    assert list(record["rings"]) == ["3", "4", "5"]


@pytest.mark.parametrize(
    ("chosen", "frames"),
    [("3:20:8", [3, 11, 19]), ("-2:", [38, 39]), ("7", [7]), ("::-19", [39, 20, 1])],
)
def test_frames(cli, chosen, frames):
    assert [
        record["frame"] for record in cli("find", NUCLEATION, "--json", "--frames", chosen).records
    ] == frames


def test_threads_change_nothing(cli):
    outputs = {
        cli("find", NUCLEATION, "--json", "--frames", "::4", "--measure", "all", "--threads", n).out
        for n in (1, 2, 5)
    }
    assert len(outputs) == 1


def test_the_keys_of_the_measures(cli):
    (record,) = cli(
        "find", EXAMPLES / "sII.cif", "--json", "--measure", "all", "--method", "fsica"
    ).records
    assert record["kinds"] == {"sec": 24, "non-sec": 0, "fsic": 0}
    assert (
        record["guests"]["occupied"],
        record["guests"]["empty"],
        record["guests"]["species"],
    ) == (24, 0, {"C": 24})
    assert {"area", "volume", "vertex_radius", "face_radius"} <= set(record["shape"]["5^12"])
    assert record["isomers"] == {"5^12": {"standard": 16}, "5^12 6^4": {"standard": 8}}
    assert (record["links"]["total"], record["links"]["per_cage"]) == (
        160,
        pytest.approx(6.67, abs=0.01),
    )
    assert (record["clusters"]["count"], record["clusters"]["largest"]) == (1, 24)
    assert (record["order"]["f4"], record["order"]["chill"]["hydrate"], record["order"]["mcg"]) == (
        None,
        136,
        24,
    )


@pytest.mark.parametrize(
    "words",
    ["--cutoff -1", "--cutoff nan", "--angle wide", "--rings 6-4", "--rings 4-13", "--frames 1:2:0",
     "--threads 0", "--measure mass", "--resume", "--box 1 2", "--repeat 0 1 1",
     "--max-memory lots", "--types 512", "--unknown"],
)  # fmt: skip
def test_bad_usage(cli, words):
    outcome = cli("find", EXAMPLES / "sI.cif", *words.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert "error" in outcome.err


def test_no_frames_chosen(cli):
    assert cli("find", EXAMPLES / "sI.cif", "--frames", "5:").status == 1


def test_version_and_help(cli):
    assert cli("--version").out in {
        f"cagefind {cagefind.__version__} ({w} OpenMP)\n" for w in ("with", "without")
    }
    assert [cli(*words).status for words in ([], ["fnid"], ["--help"], ["find", "--help"])] == [
        2,
        2,
        0,
        0,
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")
class TestAsAProcess:
    @pytest.mark.parametrize("threads", [1, 2])
    def test_ctrl_c_stops_a_search_of_hours(self, start, threads):
        words = ["--method", "fsica-grid", "--grid-spacing", 0.3, "--threads", threads]
        process = start(
            "find",
            *METHANE,
            *words,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        process.stderr.readline()
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
        assert process.returncode == 130

    def test_a_progress_bar_on_a_terminal(self, start):
        import pty
        import termios

        ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (24, 80))
        assert start("find", *METHANE, stderr=theirs).wait(60) == 0
        assert b" frames" in os.read(ours, 65536)
        os.close(ours)
        os.close(theirs)

    def test_a_reader_that_goes_away(self, start):
        process = start("find", *[NUCLEATION] * 20, "--json")
        process.stdout.readline()
        process.stdout.close()
        assert "Error" not in process.stderr.read()

    def test_an_ascii_locale(self, start):
        environment = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
        for words in (["find", "--help"], ["find", EXAMPLES / "sI.cif"], ["grade", "-h"]):
            assert start(*words, env=environment, stdout=subprocess.DEVNULL).wait(60) == 0


@pytest.mark.parametrize(
    ("words", "status"),
    [(["find", EXAMPLES / "sI.cif"], 0), (["find", "no.gro"], 1), (["find", "--no"], 2)],
)
def test_the_quick_exit_loses_no_output_status_or_cleanup(words, status):
    code = (
        "import atexit, sys; from cagefind._cli.main import cagefind_script;"
        "status = cagefind_script(); atexit.register(print, 'cleaned up'); sys.exit(status)"
    )
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run(
        [sys.executable, "-c", code, *words], capture_output=True, text=True, env=buffered
    )
    assert done.returncode == status
    assert done.stdout.endswith(["1 frame\ncleaned up\n", "cleaned up\n", ""][status])
    # gemmi 0.7.0 to 0.7.3 lists objects that are still alive when Python is torn down.
    assert ("error" in done.stderr, "leaked" in done.stderr) == (status != 0, False)


def test_help_shows_the_usual_flags_and_help_all_the_rest(cli):
    short, full = (cli("find", flag).out for flag in ("--help", "--help-all"))
    assert short.count("\n  -") < 16 < 60 < full.count("\n  -")
