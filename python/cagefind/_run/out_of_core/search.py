"""The record of a large frame, summed over what its blocks own."""

from __future__ import annotations

import numpy as np

from cagefind import _core
from cagefind._base.errors import CagefindError
from cagefind._measures.table import MEASURES
from cagefind._run.out_of_core.blocks import Cutter
from cagefind._run.out_of_core.large_frame import LargeFrame
from cagefind._run.out_of_core.spill import Budget
from cagefind._run.settings import Settings
from cagefind._search.methods import METHODS
from cagefind._search.prepared import prepare

# In cutoffs: at 3.5 Å, a cage of FSICA's largest radius (12 Å) and its rivals lie within 27 Å.
_HALO = 27 / 3.5


def check_possible(settings: Settings, needs_cages: bool) -> None:
    search = settings.search
    needs_whole_frame = {
        **{f"--measure {measure.name}": not measure.by_blocks for measure in settings.measures},
        "--additives": bool(search.additives),
        "--write": needs_cages,
        f"--method {search.method}": not METHODS[search.method].by_blocks,
    }
    if refused := [flag for flag, needs in needs_whole_frame.items() if needs]:
        *some, last = ["counts", *(name for name, each in MEASURES.items() if each.by_blocks)]
        raise CagefindError(
            f"{', '.join(refused)} needs the whole frame in memory, and it is too large for "
            f"--max-memory; block by block there are the {', '.join(some)} and {last}"
        )


def add_blocks(
    total: _core.BlockSum, plan: _core.Plan, frame: LargeFrame, settings: Settings, threads: int
) -> None:
    assert settings.max_memory is not None
    cutoff = settings.search.cutoff
    capacity = Budget(settings.max_memory, bool(settings.measures)).waters - frame.resident
    for block, part in Cutter(frame, capacity, _HALO * max(cutoff, 3.5)).blocks():
        region = np.array([*block.normals, block.low, block.high])
        total.add(plan, prepare(part, cutoff).core, region, threads)
        del part  # before the next is loaded
