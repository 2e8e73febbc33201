"""Pictures and movies, the choice of cages, and clusters that are drawn whole."""

import shutil
import sys
from xml.etree import ElementTree

import imageio_ffmpeg
import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from PIL import Image, ImageSequence

import cagefind
from builders import EXAMPLES, NUCLEATION, atoms_of, changed, crystal, dodecahedron, gro_text
from cagefind._search.cages import selection_of
from cagefind._view.placing import placed


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run")
    cagefind.analyze(cagefind.Trajectory(NUCLEATION, dt=50)[:8], "clusters", path, method="fsica")
    return path


def polygons_of(figure):
    return next(each for each in figure.axes[0].collections if isinstance(each, PolyCollection))


def legend_of(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_a_cage_is_painted_from_the_back_with_its_guest_inside():
    cages = cagefind.find_cages(
        cagefind.Frame(dodecahedron(), guests=[[0, 0, 0]], guest_names="Xe")
    )
    figure = cagefind.draw_cages(cages)
    corners = [len(path.vertices) - 1 for path in polygons_of(figure).get_paths()]
    assert corners == [5] * 6 + [28] * 5 + [5] * 6
    fills = polygons_of(figure).get_facecolor()
    assert fills[-6:, 3].max() < 0.7 and len(np.unique(fills[-6:], axis=0)) == 6
    assert (fills[-6:, 2] > fills[-6:, 0]).all()  # the blue of 5^12
    assert legend_of(figure) == ["5¹² (1)", "Xe"]


@pytest.mark.parametrize(("view", "front"), [("x", 1), ("-x", 0), ((9, 1, 0), 1), ("-9,0,1", 0)])
def test_the_nearer_cage_is_painted_last(view, front):
    two = np.vstack([dodecahedron(), dodecahedron(2.6) + np.array([15, 0, 0])])
    cages = cagefind.find_cages(cagefind.Frame(two))
    paths = polygons_of(cagefind.draw_cages(cages, view=view)).get_paths()
    widths = [
        np.ptp(np.vstack([path.vertices for path in part])[:, 0])
        for part in (paths[:12], paths[12:])
    ]
    assert (widths[1] < widths[0]) == front


def test_colours_by_structure(methane):
    cages = cagefind.find_cages(methane)
    names, counts = np.unique(cages.structures, return_counts=True)
    legend = legend_of(cagefind.draw_cages(cages, colour="structure"))
    assert {*legend} == {"CH4", *(f"{name} ({n})" for name, n in zip(names, counts, strict=True))}


@pytest.mark.parametrize("name", ["a.png", "a.svg", "a.pdf"])
def test_a_picture_is_of_the_last_frame(cli, folder, tmp_path, name):
    assert cli("export", folder, tmp_path / name, "--frames", ":4", "--view", "-z").status == 0
    assert [path.name for path in tmp_path.iterdir()] == [name]
    if name == "a.svg":
        assert "150 ps" in "".join(ElementTree.parse(tmp_path / name).getroot().itertext())
    elif name == "a.png":
        image = Image.open(tmp_path / name)
        assert (min(image.size) > 1500, round(image.info["dpi"][0])) == (True, 450)
        assert np.ptp(np.asarray(image.convert("RGB")), axis=2).astype(bool).mean() > 0.01
    assert "--overwrite" in cli("export", folder, tmp_path / name).err


def test_a_movie_has_a_steady_camera_and_a_clock(cli, tmp_path):
    source = EXAMPLES / "growth.lammpstrj.xz"
    files = ("--write", tmp_path / "a.gif", "--write", tmp_path / "a.mp4", "--dpi", 90)
    assert cli("find", source, "--dt", 40, "--frames", "::9", *files).status == 0
    frames = np.array(
        [
            np.asarray(each.convert("L"))
            for each in ImageSequence.Iterator(Image.open(tmp_path / "a.gif"))
        ]
    )
    assert len(frames) == imageio_ffmpeg.count_frames_and_secs(tmp_path / "a.mp4")[0] == 4
    changes = np.abs(np.diff(frames.astype(int), axis=0)) > 60
    assert changes[:, :20, :70].any(axis=(1, 2)).all()  # the clock
    assert not changes[:, -35:].any()  # the compass and the scale bar

    cages = cagefind.find_cages(cagefind.read(source))
    cagefind.write_cages(tmp_path / "b.gif", [cages[:1], cages], dpi=90)
    few, many = (
        np.asarray(each.convert("L"), int)
        for each in ImageSequence.Iterator(Image.open(tmp_path / "b.gif"))
    )
    assert few[20:, :60].min() < 150 and np.abs(few - many)[:, :60].max() < 40  # the end of the box


def test_a_long_movie_says_that_it_is_thinned(hydrate, tmp_path, monkeypatch):
    monkeypatch.setattr("cagefind._view.writers.pictures._MOST_FRAMES", 4)
    frames = (cagefind.find_cages(changed(hydrate, time=time)) for time in range(11))
    with pytest.warns(cagefind.CagefindWarning, match="one frame in 4"):
        cagefind.write_cages(tmp_path / "a.gif", frames, dpi=60)
    assert Image.open(tmp_path / "a.gif").n_frames == 3


def test_hidden_cages_are_left_out_and_make_no_difference(monkeypatch, tmp_path):
    cages = cagefind.find_cages(crystal("sI", 4, 4, 4))
    cagefind.write_cages(tmp_path / "all.png", cages, dpi=100)
    monkeypatch.setattr("cagefind._view.pictures.scene._MOST_CAGES", 100)
    with pytest.warns(cagefind.CagefindWarning, match=r"leaves out \d\d+ of 512 cages"):
        cagefind.write_cages(tmp_path / "some.png", cages, dpi=100)
    whole, part = (np.asarray(Image.open(tmp_path / name), int) for name in ("all.png", "some.png"))
    assert np.abs(whole - part).mean() < 0.5


@pytest.mark.parametrize(
    "frame",
    [
        cagefind.Frame([]),
        cagefind.Frame([[0, 0, 0]], box=[9, 9, 9]),
        cagefind.Frame(dodecahedron(), box=[20, 20, 0], periodic=(1, 1, 0)),
        crystal("sH"),
    ],
)
@pytest.mark.parametrize("find", [cagefind.find_cages, cagefind.find_cups])
def test_odd_frames(frame, find, tmp_path):
    found = find(frame)
    cagefind.write_cages(tmp_path / "a.svg", found)
    assert ("no cages" in (tmp_path / "a.svg").read_text("utf-8")) == (len(found) == 0)


@pytest.mark.parametrize(
    ("only", "holds"),
    [
        ("largest", lambda cages: cages.clusters == np.bincount(cages.clusters).argmax()),
        ("occupied", lambda cages: cages.occupancies > 0),
        ("empty,sec", lambda cages: (cages.occupancies == 0) & (cages.kinds == "sec")),
        ("fsic,non-sec", lambda cages: cages.kinds != "sec"),
        ("si,sII", lambda cages: np.isin(cages.structures, ["sI", "sII"])),
        ("standard", lambda cages: cages.isomers == "standard"),
        (None, lambda cages: cages.isomers == cages["4^1 5^10 6^2"].isomers[0]),
    ],
)
def test_only(cli, folder, tmp_path, only, holds):
    cages = cagefind.load(folder).cages(-1)
    only, expected = only or cages["4^1 5^10 6^2"].isomers[0], cages[holds(cages)]
    files = [tmp_path / name for name in ("a.xvg", "a.xyz")]
    assert cli("export", folder, *files, "--only", only, "--frames", -1).status == 0
    assert (
        0
        < np.loadtxt(files[0], comments="@")[1]
        == files[1].read_text().count("\ncage_")
        == len(expected)
        < len(cages)
    )


def test_the_largest_cluster_is_whole_in_a_file(nucleation, tmp_path):
    cages = cagefind.find_cages(nucleation[7])
    nucleus = cagefind.find_nuclei(cages)[0]
    cagefind.write_cages(tmp_path / "cut.pdb", nucleus.cages)
    cagefind.write_cages(tmp_path / "whole.pdb", cages, only="largest")
    cut, whole = ((tmp_path / name).read_text().count(" OW ") for name in ("cut.pdb", "whole.pdb"))
    assert whole == nucleus["waters"] < cut


@pytest.mark.parametrize("shift", [0, 30, 47])
def test_a_slab_is_in_one_piece_and_its_cages_in_the_box_where_it_meets_itself(shift):
    frame = cagefind.Trajectory(EXAMPLES / "growth.lammpstrj.xz")[5]
    lengths = np.diag(frame.box)
    frame = cagefind.Frame((frame.oxygens + shift) % lengths, box=lengths)
    slab = placed(selection_of(cagefind.find_nuclei(cagefind.find_cages(frame))[0].cages))
    centres = slab.centres(slab.chosen)
    assert np.ptp(centres[:, 2]) < 45 and 0 <= centres[:, 2].mean() < lengths[2]
    assert ((centres[:, :2] >= 0) & (centres[:, :2] < lengths[:2])).all()


@pytest.mark.parametrize("name", ["$\\bad{$", "_<b>&\x07"])
def test_names_from_the_input_stay_text(hydrate, tmp_path, name):
    frames = [changed(hydrate, guest_names=[name] * 4 + ["Xe"] * 4)] * 2
    cagefind.write_cages(tmp_path / "a.svg", cagefind.find_cages(frames[0]))
    results = cagefind.analyze(frames, "guests", tmp_path / "one")
    shutil.copytree(tmp_path / "one", tmp_path / name)
    results.plot("guests", tmp_path / "b.svg")
    results.plot("counts", tmp_path / "c.svg", others=[tmp_path / name])
    for path in tmp_path.glob("*.svg"):
        assert name.replace("\x07", "?") in "".join(ElementTree.parse(path).getroot().itertext())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--only", "big"], "only takes largest"),
        (["--view", "up"], "view must be"),
        (["--view", "0,0,0"], "view must be"),
        (["--dpi", 0], "dpi must be"),
    ],
)
def test_bad_wishes(cli, folder, tmp_path, words, cause):
    outcome = cli("export", folder, tmp_path / "a.png", *words)
    assert (outcome.status, cause in outcome.err, [*tmp_path.iterdir()]) == (2, True, [])


def test_a_missing_extra_is_named_before_the_run(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = cli("find", NUCLEATION, "--write", tmp_path / "a.png")
    assert ("cagefind[figures]" in outcome.err, "water:" in outcome.err) == (True, False)


def test_any_column_or_array_gives_the_colours(methane):
    cages = cagefind.find_cages(methane)
    by_filling = legend_of(cagefind.draw_cages(cages, colour="filling"))
    assert f"empty ({(cages.occupancies == 0).sum()})" in by_filling
    bar = cagefind.draw_cages(cages, colour="volume").axes[1]
    assert bar.get_ylabel() == "Volume (Å³)"
    assert bar.get_ylim() == pytest.approx(np.quantile(cages.volumes, [0.01, 0.99]))
    some = cages[np.arange(60)[::-1]]
    labels = np.where(some.types == "5^12", "small", "large")
    only_small = legend_of(cagefind.draw_cages(some, "512", colour=labels))
    assert only_small[:-1] == [f"small ({some.counts['512']})"]
    with pytest.raises(cagefind.CagefindError, match="a value for each"):
        cagefind.draw_cages(cages, colour=labels)


def test_a_species_keeps_its_colour_whichever_is_commoner(hydrate):
    def colours(names):
        frame = cagefind.Frame(
            hydrate.oxygens, box=hydrate.box, guests=hydrate.guests, guest_names=names
        )
        figure = cagefind.draw_cages(cagefind.find_cages(frame))
        marks = figure.axes[0].get_legend().get_lines()
        return dict(zip(legend_of(figure), (mark.get_color() for mark in marks), strict=True))

    assert colours(["CH4"] * 6 + ["CO2"] * 2) == colours(["CH4"] * 2 + ["CO2"] * 6)


def test_the_surroundings_and_a_slice(methane, cli, tmp_path):
    cages = cagefind.find_cages(methane)
    plain, full = (cagefind.draw_cages(cages, show=show) for show in (None, "gas,water"))
    assert legend_of(full) == [*legend_of(plain), "CH4 gas", "water"]
    sizes = [len(each.axes[0].collections[1].get_paths()) for each in (plain, full)]
    assert sizes[1] - sizes[0] > len(methane) - len(cages.waters)
    inside = (cages.centres[:, 2] + 5) % methane.box[2, 2] <= 15
    cut = legend_of(cagefind.draw_cages(cages, "512", slice="z -5 10"))
    assert cut[0].endswith(f"({(inside & (cages.types == '5^12')).sum()})")
    cagefind.analyze(methane, output=tmp_path / "run")
    outcome = cli("export", tmp_path / "run", tmp_path / "a.png", "--show", "walls")
    assert "draw from the trajectory" in outcome.err


def test_a_movie_is_the_same_from_several_processes(cli, tmp_path):
    cli("find", NUCLEATION, "--frames", ":12", "-o", tmp_path)
    for threads in (1, 2):
        words = tmp_path / f"{threads}.gif", "--dpi", 40, "--threads", threads
        assert cli("export", tmp_path, *words).status == 0
    assert (tmp_path / "1.gif").read_bytes() == (tmp_path / "2.gif").read_bytes()


def test_grains_keep_their_colours_through_a_movie_or_it_says_so(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = "find", EXAMPLES / "polycrystal.lammpstrj.xz", "--frames", ":9:4"
    look = "--colour", "grain", "--dpi", 40
    assert "swap" not in cli(*run, "--write", "live.gif", *look).err
    assert cli(*run, "--measure", "grains", "-o", "with").status == 0
    assert "swap" not in cli("export", "with", "stored.gif", *look).err
    live, stored = (
        np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(Image.open(name))], int)
        for name in ("live.gif", "stored.gif")
    )
    assert np.abs(live - stored).mean() < 1
    assert cli(*run, "-o", "without").status == 0
    assert "--measure grains" in cli("export", "without", "swapping.gif", *look).err


def test_a_wall_is_drawn_from_the_trajectory(methane, tmp_path):
    cell = np.array([[0, 0], [1.23, 0.71], [1.23, 2.13], [0, 2.84]])
    sheet = [(x + 2.46 * i, y + 4.26 * j, 56) for i, j in np.ndindex(20, 12) for x, y in cell]
    atoms = atoms_of(methane) + [("GRA", "CG", 9001, site) for site in np.array(sheet)]
    (tmp_path / "a.gro").write_text(gro_text(atoms, np.diag([51.48, 51.48, 61])))
    cages = cagefind.find_cages(cagefind.read(tmp_path / "a.gro"))
    plain, walled = (cagefind.draw_cages(cages, show=show) for show in (None, "walls"))
    assert legend_of(walled) == [*legend_of(plain), "GRA"]
    sizes = [len(each.axes[0].collections[1].get_paths()) for each in (plain, walled)]
    assert sizes[1] - sizes[0] >= len(sheet)
