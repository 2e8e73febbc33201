"""A Tcl script that draws each frame's cages in VMD. It holds no text from the input."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib.resources import files
from itertools import chain

from cagefind._base.arrays import Floats, slices
from cagefind._base.text import Text, format_rows
from cagefind._search.cage_table import Selection
from cagefind._view.colours import colour_of, rgb_of
from cagefind._view.drawing import distinct_edges, draw, draw_guests
from cagefind._view.writers.base import Writer

_POINT = "{%.2f %.2f %.2f}"
# The script, with the commands of the frames in place of this line.
_HEAD, _TAIL = files(__package__).joinpath("vmd.tcl").read_text("utf-8").split("# FRAMES\n")


def _tcl_list(item: str, numbers: Callable[[slice], Floats], count: int) -> Iterator[Text]:
    """On one line: after each line of an unfinished command, VMD scans the whole of it again."""

    def items(rows: slice) -> Text:
        return format_rows(" " + item, numbers(rows))[rows.start == 0 :]

    yield b" {"
    if count:
        yield from map(items, slices(count))
    yield b"}"


def _add_command(name: str, cages: Selection) -> Iterator[Text]:
    threads, drawing, (_, guests) = cages.table.threads, draw(cages), draw_guests(cages)
    edges = distinct_edges(drawing.edges, threads)

    def ends(rows: slice) -> Floats:
        return drawing.positions.take(edges[rows], axis=0).reshape(-1, 6)

    rgb = " ".join(f"{part:.3f}" for part in rgb_of(colour_of(name)))
    yield f"# {name}\ncagefind::add {{{rgb}}}".encode()
    yield from _tcl_list(f"{_POINT} {_POINT}", ends, len(edges))
    yield from _tcl_list(_POINT, guests.__getitem__, len(guests))
    yield b"\n"


def _frame_commands(cages: Selection) -> Iterator[Text]:
    frame = cages.frame
    landmark = " ".join(f"{value:.3f}" for value in frame.oxygens[:1].ravel())
    yield f"cagefind::frame {frame.index} {{{landmark}}}\n".encode()
    for name, some in cages.by_type().items():
        yield from _add_command(name, some)


class VmdWriter(Writer):
    def frame_text(self, cages: Selection) -> Iterator[Text]:
        return chain([] if self.frames else [_HEAD.encode()], _frame_commands(cages))

    def closing_text(self) -> bytes:
        return _TAIL.encode()
