"""Find the water cages of clathrate hydrates in molecular-dynamics trajectories.

`read` and `Trajectory` give frames, `find_cages` their cages, and `draw_cages` a picture of those.
`analyze` measures a whole run, and its `Results` have tables and figures. `growth_rate`,
`nucleation_rate` and `seeding` fit rates to them. `Monitor` does the same inside a running
simulation.

Lengths are in ångström, times in picoseconds, angles in degrees, and indices start at 0. The
examples in these docstrings use the files that the command `cagefind examples` copies.
"""

import os as _os
from importlib import import_module as _import_module

__version__ = "0.3.0"

# The module of each public name, from the stub that type checkers read. Names load on first use, so
# that a command starts with only what it needs, and can set up its process before NumPy does.
_STUB = __spec__.loader.get_data(_os.path.splitext(__file__)[0] + ".pyi").decode()
_MODULES = {w[3]: w[1] for w in map(str.split, _STUB.splitlines()) if w[:1] == ["from"]}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'cagefind' has no attribute {name!r}")
    globals()[name] = getattr(_import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULES})
