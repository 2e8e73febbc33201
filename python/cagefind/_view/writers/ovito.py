"""Extended xyz for OVITO: every water, every guest, and a particle at each cage's centre."""

from __future__ import annotations

import re
from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np

from cagefind._base.arrays import Arrays, Floats, slices
from cagefind._base.frame import source_of
from cagefind._base.text import Text, Words, format_rows
from cagefind._measures.order_parameters import measure_order
from cagefind._run.waters import water_values
from cagefind._search.cage_table import Selection
from cagefind._view.writers.base import Writer, plain_names
from cagefind._view.writers.orientation import solid_box

_STANDARD_TYPES = ("5^12", "5^12 6^2", "5^12 6^4", "5^12 6^8", "4^3 5^6 6^3")


def _word(name: str) -> str:
    """5^12 6^2 as 5_12_6_2."""
    return re.sub(r"\W+", "_", name).strip("_")


def _spelt(lengths: Floats) -> str:
    return " ".join(f"{value:.6f}" for value in lengths.ravel())


class XyzWriter(Writer):
    """The columns are the same in every frame: one for each chosen, or else standard, type."""

    def _measured(self, cages: Selection) -> Arrays:
        """The values for each water of the run's measures, but for those that every file has."""
        settings = self.options.settings
        if settings is None:
            return {}
        measures = tuple(m for m in settings.measures if m.has_water_columns and m.name != "order")
        search = copy(settings.search)
        if source_of(cages.frame) is None:  # a folder has no atoms of other molecules
            search.additives = search.donors = search.acceptors = ()
            search.within = None if search.zone and search.zone.species else search.within
        if not measures and search.within is None:
            return {}
        settings = settings._replace(measures=measures, search=search)
        return water_values(cages.frame, settings, cages.table.threads)

    def frame_text(self, cages: Selection) -> Iterator[Text]:
        table, frame = cages.table, cages.frame
        order = measure_order(frame, table.located.cutoff, threads=table.threads)
        counts = {"cages:I": cages.memberships()} | {
            f"in_{_word(name)}:I": cages.of_types([name]).memberships()
            for name in self.types or _STANDARD_TYPES
        }
        # Each with its conversion.
        columns: dict[str, tuple[Any, str]] = {name: (each, "%d") for name, each in counts.items()}
        columns["chill:I"] = order.water_chill_codes, "%d"
        columns["f3:R"] = np.nan_to_num(order.water_f3), "%.5f"
        if order.water_f4 is not None:
            columns["f4:R"] = np.nan_to_num(order.water_f4), "%.4f"
        for name, values in self._measured(cages).items():
            is_real = values.dtype.kind == "f"
            columns[f"{name}:{'R' if is_real else 'I'}"] = values, "%.5f" if is_real else "%d"
        # ASE takes the atomic numbers in place of the species, of which most are no elements.
        columns["Z:I"] = np.full(len(frame), 8, np.uint8), "%d"
        line = f"%s %.4f %.4f %.4f {' '.join(form for _, form in columns.values())}\n"
        cage_names = np.array([f"cage_{_word(name)}" for name in table.type_names], dtype="S")

        def waters(rows: slice) -> Text:
            values = (column[rows] for column, _ in columns.values())
            return format_rows(line, "O", frame.oxygens[rows], *values)

        def others(species: Words, positions: Floats) -> Text:
            return format_rows(line, species, positions, *[0] * len(columns))

        def guests(rows: slice) -> Text:
            return others(plain_names(frame.guest_names[rows], 20), frame.guests[rows])

        def centres(rows: slice) -> Text:
            chosen = cages.chosen[rows]
            return others(cage_names[table.type_of[chosen]], cages.centres(chosen))

        keys = ["Properties=species:S:1:pos:R:3" + "".join(f":{name}:1" for name in columns)]
        if (box := solid_box(frame)) is not None:
            keys.insert(0, f'Lattice="{_spelt(box)}"')
            keys += [] if frame.origin is None else [f'Origin="{_spelt(frame.origin)}"']
            keys.append('pbc="{}"'.format(" ".join("FT"[repeats] for repeats in frame.periodic)))
        keys += [f"frame={frame.index}"] + (
            [] if frame.time is None else [f"time_ps={frame.time:.10g}"]
        )
        yield f"{len(frame) + len(frame.guests) + len(cages)}\n{' '.join(keys)}\n".encode()
        yield from map(waters, slices(len(frame)))
        yield from map(guests, slices(len(frame.guests)))
        yield from map(centres, slices(len(cages)))
