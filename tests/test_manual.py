"""The commands and code in the manual, and the example scripts, all run."""

import doctest
import inspect
import re
import runpy
import shlex

import pytest

import cagefind
from builders import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(EXAMPLES)
    text = page.read_text("utf-8")
    for language, block in re.findall(r"(?s)```(console|python)\n(.*?)```", text):
        if language == "python":
            exec(block, {})
            continue
        for program, *words in map(shlex.split, block.splitlines()):
            outcome = cli(*["grade", "--compat"] * (program == "GRADE"), *words)
            assert outcome.status == 0, outcome.err
    for target in re.findall(r"\]\(([^)]+)\)", text):
        assert (page.parent / target).exists()


def test_the_examples_in_docstrings(monkeypatch):
    monkeypatch.chdir(ROOT)
    modules = {inspect.getmodule(getattr(cagefind, name)) for name in cagefind.__all__}
    failed, tried = map(sum, zip(*map(doctest.testmod, modules), strict=True))
    assert failed == 0 < tried


def test_the_reference_names_everything_public():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    names = [*cagefind.__all__]
    for kind in (cagefind.Cage, cagefind.Cages, cagefind.Rings, cagefind.Results):
        names += [name for name in vars(kind) if name[0] != "_"]
    assert [name for name in names if not re.search(rf"`{name}\b", text)] == []


@pytest.mark.parametrize(
    ("script", "line"),
    [
        ("occupancy.py", "86 cages of 163 A^3"),
        ("largest_nucleus.py", "frame 36:"),
        ("with_mdanalysis.py", "cages: [245 252"),
    ],
)
def test_an_example_script(script, line, capsys):
    runpy.run_path(str(EXAMPLES / script))
    assert line in capsys.readouterr().out


@pytest.mark.parametrize(
    ("paper", "line"),
    [
        ("ico", r"fsica +\S+ +6740 +12321 +826"),
        ("htr", r"5 x 8 x 10 cells of sI: {'5\^12 6\^2': 2400, '5\^12': 800}"),
        ("grade", r"first minimum of g\(r\) is at 3\.[1-5]"),
        ("cagen", r"sII +160 +24\b"),
        ("fsica", r"sH .*'S-6-L': 6"),
    ],
)
def test_the_script_of_a_paper(paper, line, capsys, tmp_path, monkeypatch):
    """Every panel must have something in it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    figure = runpy.run_path(str(EXAMPLES / "papers" / f"{paper}.py"))["figure"]
    assert re.search(line, capsys.readouterr().out)
    assert (tmp_path / f"{paper}.png").stat().st_size > 20_000
    assert all(panel.has_data() for panel in figure.axes)
