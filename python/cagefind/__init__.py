"""Find the water cages of clathrate hydrates in molecular-dynamics trajectories.

`read` and `Trajectory` give frames, `find_cages` their cages, and `draw_cages` a picture of those.
`analyze` measures a whole run, and its `Results` have tables and figures. `growth_rate` and
`nucleation_rate` fit rates to them. `Monitor` does the same inside a running simulation.

Lengths are in ångström, times in picoseconds, angles in degrees, and indices start at 0. The
examples in these docstrings use the files that the command `cagefind examples` copies.
"""

import typing as _typing
from importlib import import_module as _import_module

from cagefind._base.errors import CagefindError, CagefindWarning

__version__ = "0.2.0"

# The module of each public name. They load on first use, so that a command starts with only
# what it needs, and can set up its process before NumPy does.
_MODULES = {
    "Bonds": "_search.network",
    "Cage": "_search.cages",
    "Cages": "_search.cages",
    "Cup": "_search.cups",
    "Cups": "_search.cups",
    "Frame": "_base.frame",
    "Growth": "_rates.growth",
    "HydrationShells": "_search.find",
    "Links": "_search.cages",
    "Monitor": "_run.monitor",
    "Nucleation": "_rates.nucleation",
    "Nucleus": "_measures.nuclei",
    "Order": "_measures.order_parameters",
    "Results": "_run.results",
    "Rings": "_search.network",
    "Threshold": "_run.waters",
    "Trajectory": "_input.trajectory",
    "analyze": "_run.analyze",
    "draw_cages": "_view.writers",
    "find_bonds": "_search.network",
    "find_cages": "_search.find",
    "find_cups": "_search.cups",
    "find_hydration_shells": "_search.find",
    "find_nuclei": "_measures.nuclei",
    "find_rings": "_search.network",
    "find_threshold": "_run.waters",
    "growth_rate": "_rates.growth",
    "load": "_run.results",
    "measure_order": "_measures.order_parameters",
    "measure_profile": "_measures.order_parameters",
    "measure_waters": "_run.waters",
    "nucleation_rate": "_rates.nucleation",
    "read": "_input.trajectory",
    "run_grade": "_compat.grade",
    "trace_non_secs": "_measures.non_secs",
    "type_name": "_base.type_names",
    "write_cages": "_view.writers",
    "write_report": "_view.report",
}
__all__ = ["CagefindError", "CagefindWarning", *_MODULES]

if _typing.TYPE_CHECKING:
    from cagefind._base.frame import Frame as Frame
    from cagefind._base.type_names import type_name as type_name
    from cagefind._compat.grade import run_grade as run_grade
    from cagefind._input.trajectory import Trajectory as Trajectory
    from cagefind._input.trajectory import read as read
    from cagefind._measures.non_secs import trace_non_secs as trace_non_secs
    from cagefind._measures.nuclei import Nucleus as Nucleus
    from cagefind._measures.nuclei import find_nuclei as find_nuclei
    from cagefind._measures.order_parameters import Order as Order
    from cagefind._measures.order_parameters import measure_order as measure_order
    from cagefind._measures.order_parameters import measure_profile as measure_profile
    from cagefind._rates.growth import Growth as Growth
    from cagefind._rates.growth import growth_rate as growth_rate
    from cagefind._rates.nucleation import Nucleation as Nucleation
    from cagefind._rates.nucleation import nucleation_rate as nucleation_rate
    from cagefind._run.analyze import analyze as analyze
    from cagefind._run.monitor import Monitor as Monitor
    from cagefind._run.results import Results as Results
    from cagefind._run.results import load as load
    from cagefind._run.waters import Threshold as Threshold
    from cagefind._run.waters import find_threshold as find_threshold
    from cagefind._run.waters import measure_waters as measure_waters
    from cagefind._search.cages import Cage as Cage
    from cagefind._search.cages import Cages as Cages
    from cagefind._search.cages import Links as Links
    from cagefind._search.cups import Cup as Cup
    from cagefind._search.cups import Cups as Cups
    from cagefind._search.cups import find_cups as find_cups
    from cagefind._search.find import HydrationShells as HydrationShells
    from cagefind._search.find import find_cages as find_cages
    from cagefind._search.find import find_hydration_shells as find_hydration_shells
    from cagefind._search.network import Bonds as Bonds
    from cagefind._search.network import Rings as Rings
    from cagefind._search.network import find_bonds as find_bonds
    from cagefind._search.network import find_rings as find_rings
    from cagefind._view.report import write_report as write_report
    from cagefind._view.writers import draw_cages as draw_cages
    from cagefind._view.writers import write_cages as write_cages
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'cagefind' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f".{_MODULES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULES})
