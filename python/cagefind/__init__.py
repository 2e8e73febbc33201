"""Find the water cages of clathrate hydrates in molecular-dynamics trajectories."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._errors import CagefindError, CagefindWarning

__version__ = "0.1.0"

# The module of each public name. They load on first use, so that the commands can set up their
# process before NumPy starts, and GRADE need not load it at all.
_MODULES = {
    "Bonds": "_network",
    "Cage": "_cages",
    "Cages": "_cages",
    "Cup": "_network",
    "Cups": "_network",
    "Frame": "_frame",
    "Rings": "_network",
    "Trajectory": "_trajectory",
    "find_bonds": "_network",
    "find_cages": "_find",
    "find_cups": "_network",
    "find_rings": "_network",
    "read": "_trajectory",
    "type_name": "_type_names",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'cagefind' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f".{_MODULES[name]}", __name__), name)
        return globals()[name]
