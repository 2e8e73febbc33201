"""The two faces of a slab, in the frame of its own crystal."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.records import ASIDE
from cagefind._measures.drift import DRIFT, least_images
from cagefind._rates.runs import RunSeries


def face_advances(run: RunSeries, rows: np.ndarray) -> Floats | None:
    """(2, n): how far the lower and the upper face have moved outwards, in some frames."""
    lower = run.columns.get(f"{ASIDE}.solid.lower_face", np.full(len(run.times), np.nan))[rows]
    if np.isnan(lower).any():
        return None
    drifts = np.add.reduceat(run.columns[".".join(DRIFT)][: rows[-1] + 1], rows[:-1] + 1)
    steps = least_images(np.diff(lower) - drifts, run.columns[f"{ASIDE}.solid.period"][rows[1:]])
    below = -np.cumsum(np.append(0, steps))
    thickness = run.columns["solid.thickness"][rows]
    return np.array([below, thickness - thickness[0] - below])
