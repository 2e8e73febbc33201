"""Extended xyz for OVITO: every water, every guest, and a particle at each cage's centre."""

from __future__ import annotations

import re

import numpy as np

from .._cages import Cages
from .._census import Rows
from .._measures.order import measure_order
from .base import Writer, lines, plain_names

_STANDARD_TYPES = ("5^12", "5^12 6^2", "5^12 6^4", "5^12 6^8", "4^3 5^6 6^3")


def _word(name: str) -> str:
    """5^12 6^2 as 5_12_6_2."""
    return re.sub(r"\W+", "_", name).strip("_")


class XyzWriter(Writer):
    """The columns are the same in every frame: one for each chosen, or else standard, type."""

    def frame_text(self, cages: Cages) -> str:
        census, frame = cages._census, cages._census.located
        members = Rows(census.listing.offsets, census.listing.waters)
        order = measure_order(frame, threads=census.threads)
        n_others = len(frame.guests) + len(cages)

        def memberships(some: Cages) -> np.ndarray:
            return np.bincount(members.of(some._mask), minlength=len(census.vertices))[: len(frame)]

        columns = {"cages:I": memberships(cages)}
        columns |= {
            f"in_{_word(name)}:I": memberships(cages[name])
            for name in self.types or _STANDARD_TYPES
        }
        columns |= {
            "chill:I": order.water_chill_codes,
            "f3:R": np.nan_to_num(order.water_f3).round(5),
        }
        if order.water_f4 is not None:
            columns["f4:R"] = np.nan_to_num(order.water_f4).round(4)
        centres = np.array([f"cage_{_word(name)}" for name in census.type_names], dtype=str)
        species = [
            np.full(len(frame), "O"),
            plain_names(frame.guest_names, 20),
            centres[census.type_of[cages._chosen]],
        ]
        text = lines(
            "%s %.4f %.4f %.4f" + " %s" * len(columns),
            np.concatenate(species),
            np.vstack([frame.oxygens, frame.guests, cages.centres]),
            *(np.pad(column, (0, n_others)) for column in columns.values()),
        )
        keys = ["Properties=species:S:1:pos:R:3" + "".join(f":{name}:1" for name in columns)]
        if frame.box is not None:
            keys.insert(
                0, 'Lattice="{}"'.format(" ".join(f"{value:.6f}" for value in frame.box.ravel()))
            )
            keys.append('pbc="{}"'.format(" ".join("FT"[repeats] for repeats in frame.periodic)))
        keys += [f"frame={frame.index}"] + (
            [] if frame.time is None else [f"time_ps={frame.time:.10g}"]
        )
        return f"{len(frame) + n_others}\n{' '.join(keys)}\n{text}"
