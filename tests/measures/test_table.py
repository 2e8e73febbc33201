"""The table of measures is all that a new one has to join."""

import json
import subprocess
import sys
from fnmatch import fnmatchcase

import numpy as np
import pytest

import cagefind
from builders import EXAMPLES, METHANE, changed
from cagefind._base import checks
from cagefind._base.records import OBJECT, Records, path_of
from cagefind._measures.charts import Graph
from cagefind._measures.counts import COUNTS
from cagefind._measures.measure import TYPE, Measure
from cagefind._measures.options import OPTIONS, Option
from cagefind._measures.table import MEASURES

TOY_OPTION = Option("roomy_above", 200, lambda v: checks.number(v, "roomy_above"), "Å³", float)
TOY = Measure(
    "toy",
    keys={"toy.roomy": "", "toy.largest": "Å³"},
    summary={"roomy cages": ("toy", "roomy")},
    figures=lambda series: [
        Graph("roomy", "Roomy cages", "Big ones.", "Number", {"roomy": series.get("toy", "roomy")})
    ],
    papers=("The toy's paper",),
    compute=lambda cages, options: {
        "toy": {
            "roomy": (cages.volumes > options["roomy_above"]).sum(),
            "largest": cages.volumes.max(),
        }
    },
)


def test_a_toy_measure_is_everywhere(cli, tmp_path, monkeypatch):
    frames = cagefind.Trajectory(METHANE[0], METHANE[2])[:3]
    volumes = [cagefind.find_cages(frame).volumes for frame in frames]
    roomy = [int((each > 250).sum()) for each in volumes]
    words = ["find", *METHANE, "--frames", ":3", "--measure", "toy,links", "--roomy-above", 250]

    with monkeypatch.context() as patch:
        patch.setitem(MEASURES, "toy", TOY)
        patch.setitem(OPTIONS, "toy", (TOY_OPTION,))
        records = cli(*words, "--json", "-o", tmp_path).records
        summary = [line.split() for line in cli(*words).out.splitlines()]
        assert cli("report", tmp_path).status == 0
        assert "toy" in cagefind.analyze(frames, "all")[0]

    assert [record["toy"] for record in records] == [
        {"roomy": n, "largest": each.max()} for n, each in zip(roomy, volumes, strict=True)
    ]
    assert (tmp_path / "toy.csv").read_text().splitlines()[:2] == [
        "frame,time,roomy,largest",
        f"0,0,{roomy[0]},{volumes[0].max():.10g}",
    ]
    assert ["roomy", "cages", str(roomy[0]), str(roomy[2]), f"{sum(roomy) / 3:.3f}"] in summary
    page = (tmp_path / "report.html").read_text("utf-8")
    for text in ("Roomy cages", "The toy&#39;s paper", "toy.largest in Å³", "roomy_above"):
        assert text in page
    assert f'"y":{json.dumps(roomy, separators=(",", ":"))}' in page

    # A version that lacks the measure still reads its folder.
    assert cagefind.load(tmp_path).table("toy")["roomy"].tolist() == roomy
    assert cli("report", tmp_path).status == 0


@pytest.mark.parametrize("name", MEASURES)
def test_a_measure_declares_the_keys_that_it_gives(methane, name):
    frame = methane
    if name == "composition":  # a selectivity needs two species
        frame = changed(methane, guest_names=np.resize(["CH4", "CO2"], len(methane.guests)))
    if name == "grains":
        frame = cagefind.read(EXAMPLES / "polycrystal.lammpstrj.xz")

    def keys(measures, **options):
        records = Records.from_dicts(cagefind.analyze(frame, measures, method="fsica", **options))
        columns = zip(records.pointers, records.kinds, strict=True)
        return {".".join(path_of(pointer)) for pointer, kind in columns if kind != OBJECT}

    def assert_match(given, declared):
        declared = [pattern.replace(TYPE, "*") for pattern in declared]
        assert all(any(fnmatchcase(key, pattern) for pattern in declared) for key in given)
        assert all(any(fnmatchcase(key, pattern) for key in given) for pattern in declared)

    counts = keys(())
    assert_match(counts - {"frame", "time", "step"}, COUNTS.record_keys)
    if name == "solid":  # a profile asks for `order` too
        counts = keys("order", profile="z")
    profile = "z" if name in ("order", "solid") else None
    given = keys(name, profile=profile)
    if name == "solid":
        given |= {key for key in keys(name, profile="radial") if key.startswith("solid.")}
    assert_match(given - counts, MEASURES[name].record_keys)


def test_a_run_loads_only_its_own_measures():
    program = (
        "import sys; from cagefind._cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    )
    words = [sys.executable, "-c", program, "find", METHANE[2], "--measure", "shape"]
    loaded = subprocess.run(words, capture_output=True, text=True, check=True).stdout.split()
    assert [name for name in MEASURES if f"cagefind._measures.{name}" in loaded] == ["shape"]
