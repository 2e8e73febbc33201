"""How a slab's crystal drifts along the axis of the profile, from the waters that mark it."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats, Integers
from cagefind._base.records import ASIDE, Records

#: The key of the series that has the steps.
DRIFT = (ASIDE, "solid", "drift")
# In ångström. Markers that scatter by more from frame to frame are not the same waters.
_MOST_SCATTER = 1.5
_LEAST_MARKERS = 3


def least_images(differences: Floats, periods: Floats) -> Floats:
    """A period is NaN along an open side."""
    return differences - np.nan_to_num(periods * np.round(differences / periods))


class Drift:
    """Takes a run's records in order."""

    def __init__(self) -> None:
        # The waters and the positions of the latest markers.
        self._latest: Floats = np.empty((2, 0))

    def steps(self, records: Records) -> Floats:
        """For each frame, in ångström: the move since the last frame that had markers, or 0."""
        rows, waters = records.items(ASIDE, "solid", "markers")
        positions = records.items(ASIDE, "solid", "marker_positions")[1]
        steps = np.zeros(len(records))
        if len(rows) == 0 or len(positions) != len(waters):
            return steps
        places = np.arange(len(rows)) - np.searchsorted(rows, rows)
        n_before, marked = self._latest.shape[1], rows[places == 0]
        table = np.full((2, len(marked) + 1, max(places.max() + 1, n_before)), np.nan)
        table[:, 0, :n_before] = self._latest
        table[:, np.cumsum(places == 0), places] = waters, positions
        self._latest = table[:, -1].copy()

        is_same = table[0, 1:, :, None] == table[0, :-1, None, :]
        before = np.take_along_axis(table[1, :-1], is_same.argmax(axis=2), axis=1)
        moves = np.where(is_same.any(axis=2), table[1, 1:] - before, np.nan)
        moves = least_images(moves, records.column(ASIDE, "solid", "period")[marked, None])
        counts = np.isfinite(moves).sum(axis=1)
        scatter = np.abs(moves - _medians(moves, counts)[:, None])
        is_rigid = (counts >= _LEAST_MARKERS) & (_medians(scatter, counts) < _MOST_SCATTER)
        # The mean of the markers that have stayed in the lattice.
        has_stayed = (scatter <= 2 * _MOST_SCATTER) & is_rigid[:, None]
        steps[marked] = moves.sum(axis=1, where=has_stayed) / np.maximum(has_stayed.sum(axis=1), 1)
        return steps


def _medians(values: Floats, counts: Integers) -> Floats:
    """Of each row, which has so many values that are not NaN."""
    ranked, rows = np.sort(values, axis=1), np.arange(len(values))
    medians: Floats = (ranked[rows, (counts - 1) // 2] + ranked[rows, counts // 2]) / 2
    return medians
