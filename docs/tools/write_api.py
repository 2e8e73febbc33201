"""Writes docs/api.md from the docstrings. The tests check that the page is up to date."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe

import cagefind
from cagefind._search.columns import COLUMNS, OWNERS

ROOT = Path(__file__).resolve().parents[2]
GROUPS = {
    "Frames": "read Trajectory Frame",
    "Cages": "find_cages Cages Cage Links type_name find_nuclei Nucleus",
    "The steps before cages": "find_bonds Bonds find_rings Rings find_cups Cups Cup",
    "Order parameters": "measure_order Order measure_waters measure_profile "
    "find_threshold Threshold",
    "Other measures": "find_hydration_shells HydrationShells trace_non_secs",
    "Runs and rates": "analyze load Results growth_rate Growth nucleation_rate seeding Nucleation "
    "Seeding",
    "Pictures and files": "draw_cages write_cages write_report run_grade",
    "Inside other programs": "Monitor openmm.CageReporter openmm.LimitReached lammps.CageMonitor "
    "openpathsampling.cage_variable ovito.FindCages mdanalysis.CageAnalysis",
    "Errors": "CagefindError CagefindWarning",
}
HEAD = """\
# Python reference

<!-- docs/tools/write_api.py writes this page from the docstrings. -->

`help()` shows the same. Modules that start with an underscore are private. Searches release the
GIL, and may run on several Python threads. `Frame`, `Cages`, `Results` and `Monitor` can be
pickled.
"""


def call_of(name: str, function: Any, signature: inspect.Signature | None = None) -> str:
    if signature is not None:
        each = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
        return f"{name}{inspect.Signature([p for p in each if p.name != 'self'])}"
    words: list[str] = []
    for each in function.parameters:
        stars = {"variadic positional": "*", "variadic keyword": "**"}.get(each.kind.value, "")
        if each.kind.value == "keyword-only" and not any(word[0] == "*" for word in words):
            words.append("*")
        default = "" if stars or each.default is None else f"={each.default}"
        words += [f"{stars}{each.name}{default}"] * (each.name != "self")
    return f"{name}({', '.join(words)})"


def cell(text: str) -> str:
    return " ".join(text.split()).replace(" - ", "<br>• ").replace("|", "\\|")


def sections_of(member: Any) -> Iterator[str]:
    """A NumPy docstring as Markdown. One entry may name several things, and have no type."""
    first, *parts = re.split(r"(?m)^(\w+)\n-{3,}\n", member.docstring.value)
    yield first.strip()
    for title, body in zip(parts[::2], parts[1::2], strict=True):
        if title == "Examples":
            yield f"```pycon\n{body.strip()}\n```"
            continue
        entries = re.findall(r"(?m)^(\S.*)\n?((?:(?: .*)?\n?)*?)(?=^\S|\Z)", body.rstrip())
        if title in ("Parameters", "Attributes"):
            rows = []
            for head, text in entries:
                names, _, kind = head.partition(" : ")
                rows.append(f"| `{names}` | {cell('. '.join(filter(None, [kind, text])))} |")
            yield "\n".join([f"| {title} | |", "|---|---|", *rows])
        else:
            for head, text in entries:
                lines = (line.removeprefix("    ") for line in text.rstrip().splitlines())
                yield "\n".join([f"{title} *{head}*.", *lines])


def is_property(member: Any) -> bool:
    decorators = member.decorators if member.is_function else ()
    return member.is_attribute or any("property" in str(each.value) for each in decorators)


def entry_of(name: str, member: Any) -> Iterator[str]:
    yield f"### {name}"
    maker = member if member.is_function else member.members.get("__init__")
    if maker is not None and "Parameters\n" in member.docstring.value:
        # The source lacks the keywords that a decorator adds to a signature.
        live = getattr(cagefind, name, None)
        added = getattr(live if member.is_function else live.__init__, "__signature__", None)
        yield f"`{call_of(f'cagefind.{name}', maker, added)}`"
    yield from sections_of(member)
    if member.is_function:
        return
    own = {n: m for n, m in member.members.items() if n[0] != "_" or n == "__call__"}
    rows = [
        f"| `{n}` | {cell(next(sections_of(m)))} |"
        for n, m in own.items()
        if is_property(m) and m.docstring
    ]
    if name == "Cages":
        attributes = (column.attribute for column in COLUMNS.values() if column.attribute)
        rows += [f"| `{n}` | {cell(getattr(cagefind.Cages, n).__doc__)} |" for n in attributes]
    if rows:
        yield "\n".join(["| Properties | |", "|---|---|", *rows])
    for method_name, method in own.items():
        if method.is_function and not is_property(method):
            yield f"#### `{call_of(name.split('.')[-1] + '.' + method_name, method)}`"
            yield from sections_of(method)


def columns() -> Iterator[str]:
    yield "## Columns"
    yield (
        "Each table starts with `frame` and `time` (ps). A column is there if the run had its "
        "measure. `columns=` also gives the others, unless they need the run (†)."
    )
    for owner in OWNERS:
        rows = [
            f"| `{c.name}`{' †' * c.needs_run} | {c.measure if c.in_table else 'on request'} | "
            f"{cell(c.meaning)}{f' ({c.unit})' * bool(c.unit)} |"
            for c in COLUMNS.values()
            if c.owner == owner and c.degree in (0, 6)
        ]
        yield "\n".join([f"| `each_{owner}` | Measure | |", "|---|---|---|", *rows])


def page() -> str:
    package = griffe.load("cagefind", search_paths=[ROOT / "python"], allow_inspection=False)
    parts = [HEAD.rstrip()]
    for title, names in GROUPS.items():
        parts.append(f"## {title}")
        for name in names.split():
            parts += entry_of(name, package[name])
    return "\n\n".join([*parts, *columns()]) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "api.md").write_text(page(), "utf-8")
