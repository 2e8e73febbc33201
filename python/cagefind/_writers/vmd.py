"""A Tcl script that draws each frame's cages in VMD. It holds no text from the input."""

from __future__ import annotations

import numpy as np

from .._cages import Cages
from .._colours import colour_of
from .base import Writer, draw, lines

_HEAD = """\
# Cages from cagefind. Run: vmd -e this-file
# If a trajectory is already loaded as the top molecule, the cages follow its frames.
namespace eval cagefind {
  variable cages [dict create]
}
"""
_TAIL = """\
namespace eval cagefind {
  variable canvas
  variable source [molinfo top]
  variable follows [expr {$source >= 0}]
  set canvas [mol new atoms 1]
  mol rename $canvas cages
  if {$follows} {
    animate dup $canvas
    mol top $source
  } else {
    set source $canvas
    foreach frame [dict keys $cages] { animate dup $canvas }
  }

  proc redraw {args} {
    variable cages
    variable canvas
    variable source
    variable follows
    set frame [molinfo $source get frame]
    if {!$follows} { set frame [lindex [dict keys $cages] $frame] }
    graphics $canvas delete all
    if {![dict exists $cages $frame]} return
    set slot 0
    foreach {type rgb edges guests} [dict get $cages $frame] {
      # VMD's last sixteen named colours are redefined; rarer types share the last of them.
      if {$slot < 16} { color change rgb [expr {17 + $slot}] {*}$rgb }
      graphics $canvas color [expr {17 + min($slot, 15)}]
      incr slot
      foreach {from to} $edges { graphics $canvas cylinder $from $to radius 0.12 }
      foreach centre $guests { graphics $canvas sphere $centre radius 0.9 resolution 12 }
    }
  }

  trace add variable ::vmd_frame($source) write ::cagefind::redraw
  animate goto 0
  redraw
  if {!$follows} { display resetview }
}
"""


class VmdWriter(Writer):
    def frame_text(self, cages: Cages) -> str:
        text = (
            _HEAD * (self.frames == 0)
            + f"dict set cagefind::cages {cages._census.located.index} {{\n"
        )
        for name in cages.counts:
            drawing = draw(cages[name])
            ends = drawing.positions[np.unique(np.sort(drawing.edges, axis=1), axis=0)].reshape(
                -1, 6
            )
            rgb = " ".join(f"{byte / 255:.3f}" for byte in bytes.fromhex(colour_of(name)[1:]))
            edges = lines("{%.2f %.2f %.2f} {%.2f %.2f %.2f}", ends)
            guests = lines("{%.2f %.2f %.2f}", drawing.guest_positions)
            text += f"{{{name}}} {{{rgb}}} {{\n{edges}}} {{\n{guests}}}\n"
        return text + "}\n"

    def closing_text(self) -> str:
        return _TAIL
