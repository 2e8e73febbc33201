"""The record of a large frame, summed over what its blocks own."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._measures.records import SHAPE_COLUMNS, isomer_counts, sums_by_type
from cagefind._run.analyser import basic_record
from cagefind._run.out_of_core.blocks import Block, Cutter
from cagefind._run.out_of_core.large_frame import LargeFrame
from cagefind._run.out_of_core.spill import Budget
from cagefind._run.settings import Settings
from cagefind._search.cage_table import KINDS
from cagefind._search.find import cages_of
from cagefind._search.network import rings_of

#: The others follow molecules, links or clusters across the whole frame.
BLOCK_MEASURES = ("shape", "isomers")
# In cutoffs: at 3.5 Å, a cage of FSICA's largest radius (12 Å) and its rivals lie within 27 Å.
_HALO = 27 / 3.5


def check_possible(settings: Settings, needs_cages: bool) -> None:
    search = settings.search
    refused = [f"--measure {name}" for name in settings.measures if name not in BLOCK_MEASURES]
    refused += ["--additives"] * bool(search.additives) + ["--write"] * needs_cages
    refused += ["--method fsica-grid"] * (search.method == "fsica-grid")
    if refused:
        raise CagefindError(
            f"{', '.join(refused)} needs the whole frame in memory, and it is too large for "
            f"--max-memory; block by block there are the counts, {' and '.join(BLOCK_MEASURES)}"
        )


class _Totals:
    def __init__(self, settings: Settings, threads: int) -> None:
        self._settings, self._threads = settings, threads
        self.darts = self.planar = self.judged = 0
        self.rings = np.zeros(13, dtype=np.int64)
        self.kinds = np.zeros(len(KINDS), dtype=np.int64)
        self.counts: Counter[str] = Counter()
        self.isomers: Counter[tuple[str, str]] = Counter()
        self.shapes: dict[str, Counter[str]] = {key: Counter() for key in SHAPE_COLUMNS}

    def add(self, block: Block, frame: Frame) -> None:
        search = self._settings.search
        rings = rings_of(frame, search, self._threads)
        cages = cages_of(rings, search, self._threads)
        region = np.array([*block.normals, block.low, block.high])
        darts, ring_counts, own_rings, own_cages = _core.find_owned(
            rings._handle, cages._census.handle, region, self._threads
        )
        cages = cages[own_cages]
        self.darts += darts
        self.rings += ring_counts
        self.kinds += np.bincount(cages._census.kinds[own_cages], minlength=len(KINDS))
        self.counts.update(cages.counts)
        if "isomers" in self._settings.measures:
            self.isomers.update(isomer_counts(cages))
        if "shape" in self._settings.measures:
            planar = rings._planar(own_rings)
            self.planar, self.judged = self.planar + int(planar.sum()), self.judged + len(planar)
            for key, attribute in SHAPE_COLUMNS.items():
                self.shapes[key].update(sums_by_type(cages, getattr(cages, attribute)))


def large_record(frame: LargeFrame, settings: Settings, threads: int) -> dict[str, Any]:
    assert settings.max_memory is not None
    search, totals = settings.search, _Totals(settings, threads)
    capacity = Budget(settings.max_memory, bool(settings.measures)).waters - frame.resident
    for block, part in Cutter(frame, capacity, _HALO * max(search.cutoff, 3.5)).blocks():
        totals.add(block, part)
        del part  # before the next is loaded

    counts = dict(sorted(totals.counts.items(), key=lambda pair: (-pair[1], pair[0])))
    rings = {size: int(totals.rings[size]) for size in range(search.sizes[0], search.sizes[1] + 1)}
    record = basic_record(frame, totals.darts // 2, rings, counts)
    if search.method == "fsica":
        record["kinds"] = dict(zip(KINDS, totals.kinds.tolist(), strict=True))
    if "shape" in settings.measures:
        record["shape"] = {
            name: {key: sums[name] / n for key, sums in totals.shapes.items()}
            for name, n in counts.items()
        }
        record["planar_rings"] = totals.planar / totals.judged if totals.judged else None
    if "isomers" in settings.measures:
        record["isomers"] = {name: {} for name in counts}
        for (name, isomer), count in sorted(totals.isomers.items()):
            record["isomers"][name][isomer] = count
    return record
