"""The two faces of a slab, in the frame of its own crystal."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.records import ASIDE, Records
from cagefind._rates.runs import RunSeries

# In ångström. Markers that scatter by more from frame to frame are not the same waters.
_MOST_SCATTER = 1.5


def face_advances(run: RunSeries, rows: np.ndarray) -> Floats | None:
    """(2, n): how far the lower and the upper face have moved outwards, in some frames."""
    lower = run.columns.get(f"{ASIDE}.solid.lower_face", np.full(len(run.times), np.nan))[rows]
    if np.isnan(lower).any() or run.store is None:
        return None
    periods = run.columns[f"{ASIDE}.solid.period"][rows]
    markers = [each for records in run.store().each_records() for each in _markers(records)]
    steps = [0.0]
    for i in range(1, len(rows)):
        before, now = markers[rows[i - 1]], markers[rows[i]]
        moves = _nearest([now[water] - before[water] for water in before.keys() & now], periods[i])
        drift = np.median(moves) if len(moves) >= 3 else 0
        is_rigid = len(moves) >= 3 and np.median(np.abs(moves - drift)) < _MOST_SCATTER
        # The mean of those that have stayed in the lattice.
        drift = moves[np.abs(moves - drift) <= 2 * _MOST_SCATTER].mean() if is_rigid else 0
        steps.append(float(_nearest([lower[i] - lower[i - 1] - drift], periods[i])[0]))
    below, thickness = -np.cumsum(steps), run.columns["solid.thickness"][rows]
    return np.array([below, thickness - thickness[0] - below])


def _markers(records: Records) -> list[dict[float, float]]:
    """For each frame, the positions of its markers by their waters."""
    found: list[dict[float, float]] = [{} for _ in range(len(records))]
    rows, waters = records.items(ASIDE, "solid", "markers")
    positions = records.items(ASIDE, "solid", "marker_positions")[1]
    for row, water, position in zip(
        rows.tolist(), waters.tolist(), positions.tolist(), strict=False
    ):
        found[row][water] = position
    return found


def _nearest(differences: list[float], period: float) -> Floats:
    """Their least images. The period is NaN along an open side."""
    values = np.array(differences, float)
    return values if np.isnan(period) else values - period * np.round(values / period)
