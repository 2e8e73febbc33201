"""The commands and code in the manual, and the example scripts, all run."""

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
