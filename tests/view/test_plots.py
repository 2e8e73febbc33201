"""Figures as files, and the words of the report."""

import html
import json
import re
import shutil

import numpy as np
import pytest
from PIL import Image

import cagefind
from builders import DATA, EXAMPLES, NUCLEATION, ROOT, changed, crystal, jiggled
from cagefind._measures.charts import Graph
from cagefind._run.results import store_of
from cagefind._view.catalogue import Catalogue

GROWTH = EXAMPLES / "growth.lammpstrj.xz"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("runs") / "slab"
    cagefind.analyze(
        cagefind.Trajectory(GROWTH, dt=40)[:10], "all", path, profile="z", method="fsica"
    )
    return path


def words_of(path):
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", path.read_text("utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_the_files_and_the_report_have_the_same_figures(cli, folder):
    results = cagefind.load(folder)
    listed = cli("plot", folder, "--list").out.splitlines()
    assert [line.split(maxsplit=1) for line in listed] == [*map(list, results.figures.items())]
    assert len(cli("plot", folder, "-o", folder / "{}.svg").out.split()) == len(listed) > 25
    page = (folder / cagefind.write_report(folder)).read_text("utf-8")
    figures = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["figures"]
    manual = (ROOT / "docs" / "viewing.md").read_text("utf-8")
    for (name, caption), figure in zip(results.figures.items(), figures, strict=True):
        assert caption in words_of(folder / "report.html") and len(caption) < 95
        assert f"`{name}`" in manual
        assert html.unescape(figure["layout"]["yaxis"]["title"]["text"]) in (
            folder / f"{name}.svg"
        ).read_text("utf-8")


def test_a_figure_has_the_numbers_of_the_run(folder):
    results = cagefind.load(folder)
    for name, expected in {
        "counts": results.total,
        "mcg": results.table("order")["mcg"],
        "occupancy": results.table("guests")["occupancy"],
        "dhop": results.table("network")["dhop"],
        "growth_rate": results.table("solid")["thickness"],
    }.items():
        x, y = results.plot(name).axes[0].lines[0].get_data()
        np.testing.assert_allclose([x, y], [results.times, expected], atol=1e-3)
    bars = [bar.get_height() for bar in results.plot("shapes").axes[0].patches]
    np.testing.assert_allclose(bars, results.table("summary")["volume"][:8], atol=0.01)


def test_sizes_and_default_names(cli, folder, tmp_path):
    assert cli("plot", folder, "mcg").out.strip() == str(folder / "figures" / "mcg.png")
    assert (
        cli("plot", folder, "mcg", "isomers", "transitions", "-o", tmp_path / "a.png").status == 0
    )
    widths = [
        Image.open(path).width / 450 * 2.54
        for path in (folder / "figures" / "mcg.png", tmp_path / "a.png")
    ]
    assert widths == pytest.approx([8.5, 17], abs=0.05)


def test_several_folders_are_overlaid(cli, folder, tmp_path):
    other = cagefind.analyze(
        cagefind.Trajectory(NUCLEATION, dt=50)[:4], "all", folder.parent / "drop", profile="z"
    )
    axes = cagefind.load(folder).plot("mcg", others=[other]).axes[0]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [
        "slab",
        "drop",
        "MCG-1",
        "MCG-3",
    ]
    assert axes.lines[2].get_ydata().tolist() == other.table("order")["mcg"].tolist()
    assert len({line.get_color() for line in axes.lines}) == 2
    figures = ["counts", "isomers", "shapes", "lifetimes", "f3_profile", "stages"]
    assert (
        cli("plot", folder, folder.parent / "drop", *figures, "-o", tmp_path / "a.pdf").status == 0
    )
    with pytest.raises(cagefind.CagefindError, match="unlike axes"):
        other.plot(others=[cagefind.analyze(cagefind.Trajectory(GROWTH)[:2])])


def test_only_a_figure_is_replaced(cli, folder, tmp_path):
    for name in ("a.png", "a.svg", "a.pdf"):
        assert [cli("plot", folder, "-o", tmp_path / name).status for _ in range(2)] == [0, 0]
    (tmp_path / "a.png").write_text("mine")
    assert "--overwrite" in cli("plot", folder, "-o", tmp_path / "a.png").err
    assert (tmp_path / "a.png").read_text() == "mine"
    assert "only counts, growth_rate" in cli("plot", folder, "colours").err
    assert "not a results folder" in cli("plot", folder, "no/folder").err
    assert ".png .svg .pdf" in cli("plot", folder, "-o", "a.doc").err


@pytest.mark.parametrize(
    "frames",
    [[cagefind.Frame([])], [crystal("Ic", 2, 2, 2)] * 2, [crystal("sH")]],
    ids=["empty", "ice", "one"],
)
def test_every_figure_of_an_odd_run(frames, tmp_path):
    results = cagefind.analyze(frames, "all", profile="x")
    results.plot(results.figures, tmp_path / "a.svg")
    assert "counts" in results.figures
    assert ("cubicity" in results.figures) == (len(frames) == 2)
    assert "no 3D view" in words_of(tmp_path / cagefind.write_report(results, tmp_path / "a.html"))


def test_the_stages_are_marked(tmp_path):
    solid = crystal("sI", 2, 2, 2)
    frames = [
        changed(jiggled(solid, noise), time=10 * i)
        for i, noise in enumerate([0.9] * 6 + [0.3, 0.2, 0])
    ]
    results = cagefind.analyze(frames, "clusters")
    chart = Catalogue(store_of(results)).charts()["stages"]
    assert isinstance(chart, Graph) and chart.marks == {"nucleation": 60, "growth": 70}
    assert [text.get_text() for text in results.plot("stages").axes[0].texts] == [
        "nucleation",
        "growth",
    ]


def test_the_report_opens_with_its_findings(folder):
    results = cagefind.load(folder)
    words, (first, *_, last) = words_of(folder / cagefind.write_report(results)), results.total
    assert words.startswith(
        f"{GROWTH.name} {GROWTH.name} 10 frames, from 0 to 360 ps. "
        f"The number of cages goes from {first} to {last}."
    )
    assert f"the speed of a front is {cagefind.growth_rate(results).speed:.4g} Å/ns" in words
    settings = words.partition("Settings")[2].partition("Units in")[0]
    assert "method fsica cutoff 3.5 rings 3-6" in settings
    assert not re.search(
        r"\b(angle|chords|grid_spacing|ray_angle|keep_every|start|None|False)\b", settings
    )


def test_the_report_has_the_warnings_of_the_run(cli, tmp_path):
    text = (EXAMPLES / "methane.gro").read_text()
    (tmp_path / "cut.gro").write_text(text * 2 + text[:9999])
    outcome = cli("find", tmp_path / "cut.gro", "--mcg", "CO2", "-o", tmp_path / "out")
    assert outcome.err.splitlines()[-1].startswith(f"next, try: cagefind report {tmp_path / 'out'}")
    words = words_of(tmp_path / cagefind.write_report(tmp_path / "out"))
    assert [
        "CO2 matches no guest" in words,
        "cut off in frame 2" in words,
        "--drop-overlap" in words,
    ] == [True] * 3
    (tmp_path / "cut.gro").write_text(text * 3)
    cli("find", tmp_path / "cut.gro", "--mcg", "CO2", "-o", tmp_path / "out", "--resume")
    words = words_of(tmp_path / cagefind.write_report(tmp_path / "out"))
    assert ["CO2 matches no guest" in words, "cut off" in words] == [True, False]


@pytest.mark.parametrize("old", sorted(DATA.glob("format*")), ids=lambda path: path.name)
def test_older_folders(cli, old, tmp_path):
    for run in (path.parent for path in old.rglob("run.json")):
        copy = shutil.copytree(run, tmp_path / run.name)
        assert cli("plot", copy, "all", "-o", tmp_path / "a.svg").status == 0
        files = (tmp_path / "b.svg", tmp_path / "b.xyz", "--overwrite")
        assert cli("export", copy, *files, "--only", "largest").status == 0
    assert (tmp_path / "a.svg").exists()
