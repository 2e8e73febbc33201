"""A Tcl script that draws each frame's cages in VMD. It holds no text from the input."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain

from cagefind._base.arrays import Floats, slices
from cagefind._base.text import Text, format_rows
from cagefind._search.cage_table import Selection
from cagefind._view.colours import colour_of, rgb_of
from cagefind._view.drawing import distinct_edges, draw, draw_guests
from cagefind._view.writers.base import Writer

_POINT = "{%.2f %.2f %.2f}"
_HEAD = """\
# Cages from cagefind. Run: vmd -e this-file
# If a trajectory is already loaded as the top molecule, the cages follow its frames.
namespace eval cagefind {
  variable cages [dict create]
  variable landmark {}

  # These return nothing, since VMD prints what each command of a script returns.
  proc frame {number oxygen} {
    variable cages
    variable latest $number
    variable landmark
    dict set cages $number {}
    if {$oxygen ne {}} { set landmark [list $number {*}$oxygen] }
    return
  }
  proc add {rgb edges guests} {
    variable cages
    variable latest
    dict lappend cages $latest $rgb $edges $guests
    return
  }
}
"""
_TAIL = """\
namespace eval cagefind {
  variable canvas
  variable source [molinfo top]
  variable follows [expr {$source >= 0}]
  # VMD counts a structure file as a frame, which puts a trajectory's frames one later.
  variable lead 0
  proc has_landmark {lead} {
    variable source
    variable landmark
    lassign $landmark number x y z
    if {$landmark eq {} || $number + $lead >= [molinfo $source get numframes]} { return 0 }
    set near "abs(x - ($x)) < 0.006 and abs(y - ($y)) < 0.006 and abs(z - ($z)) < 0.006"
    return [[atomselect $source $near frame [expr {$number + $lead}]] num]
  }
  set canvas [mol new atoms 1]
  mol rename $canvas cages
  if {$follows} {
    animate dup $canvas
    mol top $source
    set lead [expr {![has_landmark 0] && [has_landmark 1]}]
  } else {
    set source $canvas
    foreach frame [dict keys $cages] { animate dup $canvas }
  }

  proc redraw {args} {
    variable cages
    variable canvas
    variable source
    variable follows
    variable lead
    set frame [expr {[molinfo $source get frame] - $lead}]
    if {!$follows} { set frame [lindex [dict keys $cages] $frame] }
    graphics $canvas delete all
    if {![dict exists $cages $frame]} return
    set slot 0
    foreach {rgb edges guests} [dict get $cages $frame] {
      # VMD's last sixteen named colours are redefined; rarer types share the last of them.
      if {$slot < 16} { color change rgb [expr {17 + $slot}] {*}$rgb }
      graphics $canvas color [expr {17 + min($slot, 15)}]
      incr slot
      foreach {from to} $edges { graphics $canvas cylinder $from $to radius 0.12 }
      foreach centre $guests { graphics $canvas sphere $centre radius 0.9 resolution 12 }
    }
  }

  trace add variable ::vmd_frame($source) write ::cagefind::redraw
  animate goto [expr {$follows ? [lindex [dict keys $cages] 0] + $lead : 0}]
  redraw
  if {!$follows} { display resetview }
}
"""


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
