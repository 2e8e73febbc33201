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
# FRAMES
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
  # The lowest and the highest corner of all that is drawn.
  proc corners {} {
    variable cages
    set low {Inf Inf Inf}
    set high {-Inf -Inf -Inf}
    dict for {frame types} $cages {
      foreach {rgb edges guests} $types {
        foreach axis {0 1 2} {
          if {$edges eq {}} continue
          set sorted [lsort -real -index $axis $edges]
          lset low $axis [expr {min([lindex $low $axis], [lindex $sorted 0 $axis])}]
          lset high $axis [expr {max([lindex $high $axis], [lindex $sorted end $axis])}]
        }
      }
    }
    if {[lindex $low 0] == Inf} { return {{-10 -10 -10} {10 10 10}} }
    return [list $low $high]
  }
  # VMD fits the view to the atoms of each new molecule, so the user's view must be put back.
  variable matrices {center_matrix rotate_matrix scale_matrix global_matrix}
  if {$follows} { variable view [molinfo $source get $matrices] }
  set canvas [mol new atoms 2]
  mol rename $canvas cages
  animate dup $canvas
  [atomselect $canvas all] set {x y z} [corners]
  if {$follows} {
    mol top $source
    foreach molecule [molinfo list] { molinfo $molecule set $matrices $view }
    set lead [expr {![has_landmark 0] && [has_landmark 1]}]
  } else {
    set source $canvas
    foreach frame [lrange [dict keys $cages] 1 end] { animate dup $canvas }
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
