"""Files for viewers, the notebook interface, and the report."""

import json
import re
import shutil
import subprocess

import ase.io
import MDAnalysis
import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import cagefind
import cagefind._view.report
from builders import EXAMPLES, METHANE, NUCLEATION, atoms_of, gro_text
from cagefind._input.frame_source import FrameReader
from cagefind.mdanalysis import CageAnalysis

pytestmark = pytest.mark.filterwarnings(
    "ignore::UserWarning:MDAnalysis", "ignore::DeprecationWarning"
)
HOSTILE = "</script><img src=x onerror=alert(1)>[exit]$x"


@pytest.fixture(scope="module")
def cages(methane):
    return cagefind.find_cages(methane)


def test_pdb_has_whole_cages_and_their_bonds(cages, tmp_path):
    cagefind.write_cages(tmp_path / "a.pdb", cages, "51264")
    universe = MDAnalysis.Universe(tmp_path / "a.pdb")
    assert universe.bonds.values(pbc=False).max() < 3.51
    assert cagefind.find_cages(universe.bonds.indices).counts == {"5^12 6^4": 12}
    assert len(universe.select_atoms("resname CH4")) == cages["51264"].occupancies.sum()


def test_gro_has_whole_cages(cages, tmp_path):
    cagefind.write_cages(tmp_path / "a.gro", cages["512"])
    frame = cagefind.read(tmp_path / "a.gro")
    again = cagefind.find_cages(cagefind.Frame(frame.oxygens, frame.hydrogens, guests=frame.guests))
    assert again.counts["5^12"] == 86
    assert again["512"].occupancies.sum() == len(frame.guests) == cages["512"].occupancies.sum()


def test_an_index_file_numbers_the_inputs_atoms(cages, tmp_path):
    cagefind.write_cages(tmp_path / "a.ndx", cages, ["5^12 6^2"])
    _, *parts = re.split(r"\[ (\S+) \]", (tmp_path / "a.ndx").read_text())
    groups = {
        name: np.array(text.split(), int)
        for name, text in zip(parts[::2], parts[1::2], strict=True)
    }
    assert list(groups) == ["frame0_5^12_6^2", "frame0_cages", "frame0_guests"]
    assert (
        groups["frame0_cages"].tolist()
        == (551 + 4 * cages["51262"].waters[:, None] + range(4)).ravel().tolist()
    )
    assert groups["frame0_guests"].tolist() == sorted(
        g + 1 for cage in cages["51262"] for g in cage.guests
    )


def test_extended_xyz(cages, tmp_path):
    cagefind.write_cages(tmp_path / "a.xyz", [cages, cages])
    text = re.sub(r"(?m)^(CH4|cage\w+) ", "X ", (tmp_path / "a.xyz").read_text())
    (tmp_path / "b.xyz").write_text(text)
    _, atoms = ase.io.read(tmp_path / "b.xyz", ":")
    assert len(atoms) == 3487 + 550 + 245
    assert atoms.arrays["in_5_12"].sum() == 20 * 86
    assert atoms.arrays["f3"][:3487] == pytest.approx(
        np.nan_to_num(cagefind.measure_order(cages.frame).water_f3), abs=1e-5
    )


def test_find_and_export_write_the_same(cli, tmp_path):
    names = ["a.ndx", "a.xvg", "a.pdb", "a.gro", "a.xyz", "a.tcl"]
    writes = [word for name in names for word in ("--write", tmp_path / name)]
    assert (
        cli(
            "find",
            *METHANE,
            "--frames",
            ":3",
            "-o",
            tmp_path / "out",
            "--types",
            "512,51262",
            *writes,
        ).status
        == 0
    )
    assert (
        cli(
            "export", tmp_path / "out", *(tmp_path / f"b{n}" for n in names), "--types", "512,51262"
        ).status
        == 0
    )
    for name in names:
        direct, exported = ((tmp_path / f"{prefix}{name}").read_text() for prefix in ("", "b"))
        assert (
            direct == exported if name in names[:2] else direct.count("\n") == exported.count("\n")
        )
    assert np.loadtxt(tmp_path / "a.xvg", comments="@").tolist() == [
        [0, 125, 86, 39],
        [1, 127, 86, 41],
        [2, 123, 84, 39],
    ]
    assert "--overwrite" in cli("export", tmp_path / "out", tmp_path / "a.pdb").err


VMD_STAND_IN = """
set now 0
proc molinfo {id args} { expr {$id eq "top" ? -1 : $::now} }
proc mol {args} { return 0 }
proc atomselect {args} { return display }
foreach name {animate color display} { proc $name {args} {} }
proc graphics {id what args} {
  if {$what eq "delete"} { array unset ::drawn } else { incr ::drawn($what) }
}
source [lindex $argv 0]
puts "$drawn(cylinder) $drawn(sphere)"
set now 1
set vmd_frame(0) 1
puts [array size drawn]
"""


@pytest.fixture
def hostile(tmp_path, hydrate):
    """A file whose name, title and guests' name would all do harm as markup or code."""
    atoms = [
        ("<b>[$" if residue == "CH4" else residue, *rest) for residue, *rest in atoms_of(hydrate)
    ]
    path = tmp_path / "<img src=x onerror=alert(1)>[exit].gro"
    path.write_text(gro_text(atoms, hydrate.box, HOSTILE))
    return path


@pytest.mark.skipif(not shutil.which("tclsh"), reason="needs Tcl")
def test_the_vmd_script_draws_each_frame(hostile, tmp_path):
    first = cagefind.find_cages(cagefind.read(hostile))["512"][:1]
    empty = cagefind.Frame([[0, 0, 0]])
    empty.index = 5
    cagefind.write_cages(tmp_path / "a.tcl", [first, cagefind.find_cages(empty)])
    assert not re.search("exit|<b>|img", (tmp_path / "a.tcl").read_text())
    (tmp_path / "vmd.tcl").write_text(VMD_STAND_IN)
    assert (
        subprocess.check_output(["tclsh", tmp_path / "vmd.tcl", tmp_path / "a.tcl"], text=True)
        == "30 1\n0\n"
    )


VMD_COUNTER = """
foreach frame {%s} {
  animate goto $frame
  set shapes [graphics $cagefind::canvas list]
  puts "drawn [llength $shapes]"
}
quit
"""


@pytest.mark.skipif(not shutil.which("vmd"), reason="needs VMD")
@pytest.mark.parametrize(
    ("loaded", "frames"), [([], "0 1"), (METHANE[:1], "10 30"), (METHANE[::-2], "11 31")]
)
def test_vmd_itself_draws_the_cages_of_the_frame_that_it_shows(tmp_path, loaded, frames):
    trajectory = cagefind.Trajectory(*METHANE[::2])
    cages = [cagefind.find_cages(trajectory[i])["512"][:n] for i, n in [(10, 1), (30, 0)]]
    script = tmp_path / "a.tcl"
    cagefind.write_cages(script, cages)
    script.write_text(script.read_text() + VMD_COUNTER % frames)
    printed = subprocess.check_output(
        ["vmd", "-dispdev", "text", *loaded, "-e", script], text=True, stdin=subprocess.DEVNULL
    )
    # VMD lists the colour beside the 30 edges and the guests.
    assert re.findall(r"drawn (\d+)", printed) == [str(31 + cages[0].occupancies[0]), "0"]
    assert "{" not in printed


def test_notebooks(cages):
    assert "<td>5¹²6²</td><td>39</td>" in cages._repr_html_()
    assert cages.to_dataframe().groupby("type").size().to_dict() == cages.counts
    results = cagefind.analyze(cagefind.Trajectory(NUCLEATION)[::13])
    assert "5¹²" in results._repr_html_()
    assert (
        results.to_dataframe()["total"].tolist()
        == list(results.plot().data[0].y)
        == [2, 185, 301, 354]
    )
    colours = [{trace.name: trace.line.color for trace in x.plot().data} for x in (cages, results)]
    assert sum(trace.type == "mesh3d" for trace in cages.plot(faces=True).data) == 13
    assert colours[0]["5¹²"] == colours[1]["5¹²"] != colours[1]["5¹²6²"]


def test_the_mdanalysis_class():
    universe = MDAnalysis.Universe(EXAMPLES / "methane.gro", EXAMPLES / "methane.xtc")
    analysis = CageAnalysis(universe, ["links", "lifetimes"]).run(step=10)
    assert analysis.results.total.tolist() == [245, 252, 241, 245, 250]
    assert analysis.results.counts["5^12"][0] == 86
    assert analysis.results.records.times.tolist() == analysis.times.tolist()
    assert analysis.results.records.table("cage_lives")["frames"].sum() == 1233


def test_a_failed_mdanalysis_run_closes_its_reader(monkeypatch):
    universe = MDAnalysis.Universe(EXAMPLES / "methane.gro", EXAMPLES / "methane.xtc")
    analysis, closed = CageAnalysis(universe, additives="THF"), []
    monkeypatch.setattr(FrameReader, "close", lambda reader: closed.append(reader))
    with pytest.raises(cagefind.CagefindError, match="THF"):
        analysis.run()
    assert len(closed) == 1


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        flags = ["--no-sandbox", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


def visit(browser, path):
    """The page, and a list of all that it should not have done."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    for event in ("pageerror", "dialog"):
        page.on(event, lambda fault: faults.append(fault))
    page.on(
        "request",
        lambda r: (
            r.url != path.as_uri()
            and not r.url.startswith(("blob:", "data:"))
            and faults.append(r.url)
        ),
    )
    page.goto(path.as_uri())
    page.wait_for_selector("#scene canvas")
    return page, faults


def test_the_report_in_a_browser(browser, cli, tmp_path):
    cli(
        "find",
        NUCLEATION,
        "--frames",
        ":12:2",
        "--measure",
        "all",
        "--profile",
        "z",
        "-o",
        tmp_path,
    )
    assert cli("report", tmp_path).out.strip() == str(tmp_path / "report.html")
    page, faults = visit(browser, tmp_path / "report.html")
    titles = page.locator("h2").all_inner_texts()
    assert {
        "Occupancy",
        "Crystallinity",
        "Largest nucleus",
        "Lifetimes",
        "Transformations",
        "Papers to cite",
    } <= set(titles)
    assert page.locator(".graph .main-svg:first-child").count() == len(titles) - 3

    points = "document.getElementById('scene').data.reduce((sum, trace) => sum + trace.x.length, 0)"
    before = page.evaluate(points)
    assert page.inner_text("#caption") == "Frame 10: 135 cages"
    page.locator("#slider").fill("0")
    assert page.inner_text("#caption") == "Frame 0: 2 cages"
    assert 0 < page.evaluate(points) < before / 20

    cursors = "[...document.querySelectorAll('.graph')].map(graph => graph.layout.shapes?.[0]?.x0)"
    assert page.evaluate(cursors)[:3] == [0, 0, 0]
    page.click("#play")
    page.wait_for_function("document.getElementById('slider').value == 5")
    assert (page.inner_text("#caption"), page.inner_text("#play")) == (
        "Frame 10: 135 cages",
        "Play",
    )
    assert page.evaluate(cursors)[:3] == [50_000] * 3
    meshes = "document.getElementById('scene').data.filter(trace => trace.type == 'mesh3d')"
    cages = cagefind.load(tmp_path).cages(-1)
    assert sum(page.evaluate(meshes + ".map(mesh => mesh.i.length)")) == sum(
        len(face) - 2 for cage in cages for face in cage.faces
    )

    page.hover("#figure-0")
    with page.expect_download() as download:
        page.locator("#figure-0 [data-title^='Download']").click()
    assert "5¹²" in download.value.path().read_text("utf-8")
    assert faults == []


def test_text_from_the_input_stays_text(browser, cli, hostile, tmp_path):
    cli("find", hostile, "--measure", "guests", "-o", tmp_path / "<i>out")
    cli("report", tmp_path / "<i>out")
    page, faults = visit(browser, tmp_path / "<i>out" / "report.html")
    assert hostile.name in page.inner_text("#settings")
    assert page.inner_text("h1") == hostile.name
    assert "<b>[$" in "".join(page.locator(".graph text").all_text_contents())
    assert (page.locator("img").count(), faults) == (0, [])


def test_a_report_says_what_it_thinned(tmp_path, monkeypatch):
    monkeypatch.setattr("cagefind._measures.charts.MOST_POINTS", 2)
    monkeypatch.setattr(cagefind._view.report, "_MAX_PER_SCENE", 1000)
    monkeypatch.setattr(cagefind._view.report, "_MOST_VERTICES", 2500)
    cagefind.analyze(cagefind.Trajectory(NUCLEATION)[::5], output=tmp_path)
    cagefind.write_report(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    for note in ("one frame in 4", "shows 2 of 8 frames", "those in the middle"):
        assert note in page
    scenes = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["scenes"]
    assert all(sum(len(group["points"]) for group in scene["groups"]) <= 3000 for scene in scenes)


@pytest.mark.parametrize("threads", [1, 3])
def test_every_export_has_the_frames_before_a_damaged_chunk(cli, hydrate, tmp_path, threads):
    cagefind.analyze([hydrate] * 201, output=tmp_path / "out")
    sorted((tmp_path / "out" / "chunks").iterdir())[1].write_bytes(b"damaged")
    files = tmp_path / "a.xvg", tmp_path / "a.pdb"
    outcome = cli("export", tmp_path / "out", *files, "--frames", "::20", "--threads", threads)
    assert (outcome.status, "is damaged" in outcome.err) == (1, True)
    assert files[1].read_text().count("ENDMDL") == len(np.loadtxt(files[0], comments="@")) > 1


@pytest.mark.skipif(not shutil.which("vmd"), reason="needs VMD")
@pytest.mark.parametrize("loaded", [[], METHANE[2:]])
def test_vmd_shows_all_the_cages(tmp_path, methane, loaded):
    script, report = (
        tmp_path / "a.tcl",
        'puts "scale [lindex [molinfo top get scale_matrix] 0 0 0]"\n',
    )
    cagefind.write_cages(script, cagefind.find_cages(methane))
    script.write_text("scale to 0.04\n" + script.read_text() + report + "quit\n")
    printed = subprocess.check_output(
        ["vmd", "-dispdev", "text", *loaded, "-e", script], text=True, stdin=subprocess.DEVNULL
    )
    scale = float(re.findall(r"scale (\d\S+)", printed)[-1])
    assert scale == pytest.approx(0.04) if loaded else 0.015 < scale < 0.035
