"""The record of a large frame, summed over what its blocks own."""

from __future__ import annotations

from contextlib import closing

import numpy as np

from cagefind import _core
from cagefind._base.errors import CagefindError
from cagefind._measures.table import MEASURES
from cagefind._run.out_of_core.blocks import Cutter
from cagefind._run.out_of_core.large_frame import LargeFrame
from cagefind._run.out_of_core.spill import Budget, Spill
from cagefind._run.settings import Settings
from cagefind._search.methods import METHODS
from cagefind._search.prepared import prepare
from cagefind._search.settings import Search

# In ångström: a cage of FSICA's largest radius (12 Å) and its rivals lie within so much.
_HALO = 27.0


def check_possible(settings: Settings, needs_cages: bool) -> None:
    search = settings.search
    needs_whole_frame = {
        **{f"--measure {measure.name}": not measure.by_blocks for measure in settings.measures},
        "--additives": bool(search.additives),
        "--without-ice": search.without_ice,
        "--within": search.within is not None,
        "--write": needs_cages,
        f"--profile {settings.options['profile']}": settings.options["profile"]
        not in (None, *"xyz"),
        f"--method {search.method}": not METHODS[search.method].by_blocks,
    }
    if refused := [flag for flag, needs in needs_whole_frame.items() if needs]:
        *some, last = ["counts", *(name for name, each in MEASURES.items() if each.by_blocks)]
        raise CagefindError(
            f"{', '.join(refused)} needs the whole frame in memory, and it is too large for "
            f"--max-memory; block by block there are the {', '.join(some)} and {last}"
        )


def analyse_by_blocks(
    plan: _core.Plan,
    header: dict[str, float],
    frame: LargeFrame,
    settings: Settings,
    checksum: int,
    threads: int,
) -> _core.FrameResult:
    cutoff = settings.search.cutoff
    halo = _HALO + max((m.halo(settings.options) for m in settings.measures if m.halo), default=0)
    capacity = Budget(settings).molecules - frame.resident
    cutter = Cutter(
        frame,
        capacity,
        halo * max(cutoff / Search.cutoff, 1),
        settings.options["profile"] is not None,
    )
    roles = settings.roles._replace(ions=(*settings.roles.ions, *frame.ions))
    with closing(Spill(np.uint8)) as scratch:
        total = _core.BlockSum(header, prepare(cutter.outline, cutoff).core, scratch.descriptor)
        for block, part in cutter.blocks():
            region = np.array([*block.normals, block.low, block.high])
            core = prepare(part.frame, cutoff, None, roles).core
            total.add(plan, core, region, part.water_numbers, part.guest_numbers, threads)
            del part, core  # before the next is loaded
        return total.finish(checksum)
