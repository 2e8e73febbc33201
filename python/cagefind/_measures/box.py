"""The table `box`, for counts against strain or volume."""

from __future__ import annotations

import numpy as np

from cagefind._base.records import BOX, Records
from cagefind._measures.measure import Block, Events, Tabulator

BOX_KEYS = ("a", "b", "c", "alpha", "beta", "gamma", "volume")


class BoxTable(Tabulator):
    name = "box"

    def add(self, records: Records, events: Events | None) -> Block:
        return {
            "frame": records.column("frame").astype(np.int64),
            "time": records.column("time"),
            **{key: records.column(BOX, key) for key in BOX_KEYS},
        }
