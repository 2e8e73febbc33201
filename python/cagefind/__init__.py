"""Find the water cages of clathrate hydrates in molecular-dynamics trajectories."""

import typing as _typing
from importlib import import_module as _import_module

from ._errors import CagefindError, CagefindWarning

__version__ = "0.1.0"

# The module of each public name. They load on first use, so that a command starts with only
# what it needs, and can set up its process before NumPy does.
_MODULES = {
    "Bonds": "_network",
    "Cage": "_cages",
    "Cages": "_cages",
    "Cup": "_network",
    "Cups": "_network",
    "Frame": "_frame",
    "HydrationShells": "_find",
    "Links": "_cages",
    "Order": "_measures.order",
    "Results": "_analysis.results",
    "Rings": "_network",
    "Trajectory": "_trajectory",
    "analyze": "_analysis.analyze",
    "find_bonds": "_network",
    "find_cages": "_find",
    "find_cups": "_network",
    "find_hydration_shells": "_find",
    "find_nuclei": "_measures.nuclei",
    "find_rings": "_network",
    "load": "_analysis.results",
    "measure_order": "_measures.order",
    "measure_profile": "_measures.profiles",
    "read": "_trajectory",
    "run_grade": "_compat.grade",
    "type_name": "_type_names",
    "write_cages": "_writers",
    "write_report": "_report",
}
__all__ = ["CagefindError", "CagefindWarning", *_MODULES]

if _typing.TYPE_CHECKING:
    from ._analysis.analyze import analyze as analyze
    from ._analysis.results import Results as Results
    from ._analysis.results import load as load
    from ._cages import Cage as Cage
    from ._cages import Cages as Cages
    from ._cages import Links as Links
    from ._compat.grade import run_grade as run_grade
    from ._find import HydrationShells as HydrationShells
    from ._find import find_cages as find_cages
    from ._find import find_hydration_shells as find_hydration_shells
    from ._frame import Frame as Frame
    from ._measures.nuclei import find_nuclei as find_nuclei
    from ._measures.order import Order as Order
    from ._measures.order import measure_order as measure_order
    from ._measures.profiles import measure_profile as measure_profile
    from ._network import Bonds as Bonds
    from ._network import Cup as Cup
    from ._network import Cups as Cups
    from ._network import Rings as Rings
    from ._network import find_bonds as find_bonds
    from ._network import find_cups as find_cups
    from ._network import find_rings as find_rings
    from ._report import write_report as write_report
    from ._trajectory import Trajectory as Trajectory
    from ._trajectory import read as read
    from ._type_names import type_name as type_name
    from ._writers import write_cages as write_cages
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'cagefind' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f".{_MODULES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULES})
