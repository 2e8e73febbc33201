"""The commands and code in the manual, and the example scripts, all run."""

import doctest
import inspect
import io
import re
import runpy
import shlex
from contextlib import redirect_stderr, redirect_stdout

import pytest

import cagefind
import cagefind.mdanalysis
from builders import EXAMPLES, ROOT
from cagefind._cli.main import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis")


def run_block(language, block):
    """What it prints, on standard output and error together."""
    file, statuses = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), set()
    with redirect_stdout(file), redirect_stderr(file):
        if language == "python":
            exec(block, {})
        for program, *words in map(
            shlex.split, block.splitlines() if language == "console" else ()
        ):
            statuses.add(main(["grade", "--compat"] * (program == "GRADE") + words))
    printed = file.buffer.getvalue().decode()
    assert statuses <= {0}, printed
    return printed


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["examples"]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, elsewhere):
    """A block of text after a block of code is what that prints, with ... for what is left out."""
    text = page.read_text("utf-8")
    blocks = r"(?s)```(console|python)\n(.*?)```(?:\n\n```text\n(.*?)```)?"
    for language, block, shown in re.findall(blocks, text):
        printed = run_block(language, block)
        if shown or language == "python":
            shown = f"...{shown.strip()}..." if language == "console" else shown
            assert doctest.OutputChecker().check_output(shown, printed, LOOSELY), printed
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()


def public_members():
    for name in cagefind.__all__:
        yield name, (thing := getattr(cagefind, name))
        for own, member in vars(thing).items() if inspect.isclass(thing) else ():
            if (
                own[0] != "_"
                and hasattr(member, "__get__")
                and own not in getattr(thing, "_fields", ())
            ):
                yield f"{name}.{own}", getattr(thing, own)


def test_the_examples_in_docstrings(elsewhere):
    modules = {inspect.getmodule(getattr(cagefind, name)) for name in cagefind.__all__}
    failed, tried = map(
        sum, zip(*map(doctest.testmod, {*modules, cagefind.mdanalysis}), strict=True)
    )
    assert failed == 0 < tried


@pytest.mark.parametrize(
    ("name", "member"), [*public_members()], ids=lambda each: str(each)[:30] * isinstance(each, str)
)
def test_help_helps(name, member):
    text = inspect.getdoc(member) or ""
    assert len(text) > 15
    if inspect.isclass(member):
        for attribute in (each for each in inspect.get_annotations(member) if each[0] != "_"):
            assert re.search(rf"(?m)^(\w+, )*{attribute}\b", text.partition("Attributes")[2])
    elif inspect.isfunction(member):
        assert ">>>" in text
        assert "Returns\n" in text or inspect.signature(member).return_annotation == "None"
        passed_on = inspect.signature(cagefind.analyze).parameters if "**options" in text else ()
        for parameter in inspect.signature(member).parameters.keys() - {"self", *passed_on}:
            assert re.search(rf"(?m)^(\w+, |\*\*)*{parameter}\b", text.partition("Parameters")[2])


def test_the_reference_is_that_of_the_docstrings():
    tool = runpy.run_path(str(ROOT / "docs" / "tools" / "write_api.py"))
    assert {*cagefind.__all__} <= {*" ".join(tool["GROUPS"].values()).split()}
    assert (ROOT / "docs" / "api.md").read_text("utf-8") == tool["page"]()


@pytest.mark.parametrize(
    ("script", "line"),
    [
        ("occupancy.py", "86 cages of 163 A^3"),
        ("largest_nucleus.py", "frame 36:"),
        ("with_mdanalysis.py", "cages: [245 252"),
        ("diffusion.py", "dissolved"),
        ("replicas/seeded.py", "critical size: 15 cages"),
    ],
)
def test_an_example_script(script, line, capsys, elsewhere):
    runpy.run_path(str(EXAMPLES / script))
    assert line in capsys.readouterr().out


@pytest.mark.parametrize(
    ("paper", "line"),
    [
        ("ico", r"fsica +\S+ +6740 +12321 +826"),
        ("htr", r"(?s)cells of sI: {'5\^12 6\^2': 2400, '5\^12': 800}.*grains: \[4 4 4"),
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
