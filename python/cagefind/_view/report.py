"""One self-contained HTML page about a results folder."""

from __future__ import annotations

import json
import os
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np

from cagefind import __version__
from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._base.type_names import typeset

if TYPE_CHECKING:
    from cagefind._run.results import Results

# A vertex takes about 35 bytes and plotly 5 MB, so the page stays under 20 MB.
_MOST_VERTICES, _MOST_IN_A_SCENE, _MOST_SCENES = 280_000, 70_000, 40
_SIGNATURE = b'name="generator" content="cagefind'

_PAPERS = {
    "ico": "Y. Hao et al., J. Phys. Chem. B 125, 1282 (2021), doi:10.1021/acs.jpcb.0c08964",
    "htr": "Y. Liu et al., Nanotechnol. Rev. 11, 699 (2022), doi:10.1515/ntrev-2022-0044",
    "fsica": "G.-J. Guo et al., Phys. Chem. Chem. Phys. 13, 12048 (2011), doi:10.1039/c1cp20070d",
    "cagen": "Jicun Li, cagen (2022), github.com/Jerkwin/gmxtools",
    "F3": "L. A. Báez and P. Clancy, Ann. N.Y. Acad. Sci. 715, 177 (1994)",
    "F4": "P. M. Rodger, T. R. Forester and W. Smith, Fluid Phase Equilib. 116, 326 (1996)",
    "CHILL+": "A. H. Nguyen and V. Molinero, J. Phys. Chem. B 119, 9369 (2015)",
    "MCG": "B. C. Barnes et al., J. Chem. Phys. 140, 164506 (2014)",
}
_SOURCES = {
    "fsica-grid": ["fsica"],
    "isomers": ["htr"],
    "order": ["F3", "F4", "CHILL+", "MCG"],
    "lifetimes": ["ico"],
}
_SOURCES |= {measure: ["fsica"] for measure in ("guests", "shape", "links", "clusters")}


def write_report(
    folder: str | os.PathLike[str], output: str | os.PathLike[str] | None = None
) -> str:
    """Writes the report of a results folder, by default as its report.html. Returns the path."""
    from cagefind._run.chunks import reading
    from cagefind._run.results import load

    results = load(folder)
    path = os.fsdecode(output or os.path.join(folder, "report.html"))
    if len(results) == 0:
        raise CagefindError(f"{os.fsdecode(folder)} has no frames yet")
    with reading(os.fsdecode(folder)):
        page = _page(results, os.path.basename(os.path.abspath(folder)))
    try:
        if os.path.lexists(path) and not is_report(path):
            raise CagefindError(f"{path} exists and is no cagefind report; choose another with -o")
        with open(path, "w", encoding="utf-8", errors="replace") as file:
            file.write(page)
    except OSError as error:
        raise CagefindError(f"cannot write {path}: {error.strerror}") from None
    return path


def is_report(path: str) -> bool:
    with open(path, "rb") as file:
        head = file.read(500)
    return _SIGNATURE in head or not head


def _page(results: Results, title: str) -> str:
    from cagefind._view.figures import MOST_TYPES, Series, counts_figure, measure_figures
    from cagefind._view.scene import GUEST_STYLE, LAYOUT

    jinja, plotly = need("jinja2", "report"), need("plotly.offline", "report")
    series, run = Series(results), results._store.run
    figures = [("Cages over time", counts_figure(series)), *measure_figures(series, results)]
    scenes, thinned = _scenes(results, series.types)
    if series.stride > 1:
        thinned.append(f"The graphs show one frame in {series.stride}; the tables have them all.")
    if len(series.all_types) > MOST_TYPES:
        thinned.append(
            f"The {MOST_TYPES} commonest of {len(series.all_types)} types are shown by name."
        )
    data = {
        "figures": [figure for _, figure in figures],
        "scenes": scenes,
        "layout": LAYOUT,
        "guests": GUEST_STYLE,
    }

    settings = results.settings
    used = [settings["method"], *settings["measures"]]
    template = resources.files("cagefind._view").joinpath("report.html").read_text(encoding="utf-8")
    page: str = (
        jinja.Environment(autoescape=True)
        .from_string(template)
        .render(
            version=__version__,
            title=title,
            frames=len(results),
            complete=results.complete,
            found=run["found"] or {},
            means={typeset(name): mean for name, mean in list(series.means.items())[:4]},
            titles=[name for name, _ in figures],
            scenes=len(scenes),
            thinned=thinned,
            settings={
                name: _spell(value)
                for name, value in (run["input"] | settings).items()
                if value not in (None, [])
            },
            papers=[
                _PAPERS[key]
                for key in dict.fromkeys(k for name in used for k in _SOURCES.get(name, [name]))
            ],
            plotly=plotly.get_plotlyjs(),
            # With no "<" left, nothing in the data can end its script element.
            data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        )
    )
    return page


def _spell(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _scenes(results: Results, types: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """The frames of the 3D view, and what was left out of it."""
    from cagefind._view.scene import central, packed_scene

    kept = results._kept()
    if not kept:
        return [], ["The folder holds counts but no cages, so there is no 3D view."]
    samples = [
        results._store.survey(place).arrays for place in {kept[0], kept[len(kept) // 2], kept[-1]}
    ]
    vertices = min(max(len(arrays["cage_waters"]) for arrays in samples), _MOST_IN_A_SCENE)
    count = min(len(kept), _MOST_SCENES, _MOST_VERTICES // max(int(1.2 * vertices), 1))
    scenes, cropped = [], False
    for i in np.linspace(len(kept) - 1, 0, count).round().astype(int)[::-1].tolist():
        cages = results.cages(kept[i])
        shown = central(cages, min(_MOST_VERTICES // count, _MOST_IN_A_SCENE))
        frame = cages._census.located
        time = "" if frame.time is None else f", {frame.time:g} ps"
        part = f"{len(shown):,} of " * (len(shown) < len(cages))
        cropped |= bool(part)
        scenes.append(
            packed_scene(shown, types)
            | {"caption": f"Frame {frame.index}{time}: {part}{len(cages):,} cages"}
        )
    notes = [f"The 3D view shows {count} of {len(results):,} frames."] * (count < len(results))
    return scenes, notes + [
        "Where cages are too many, the 3D view shows those in the middle."
    ] * cropped
