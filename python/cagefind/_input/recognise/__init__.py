"""Which atoms are which molecules, and which of those are water.

There are three steps: each label gets an element (`labels`), atoms are bonded (`bonding`), and
every molecule is classified (`water`, `molecules`, `species`). `recognition` runs them on a frame,
and `recogniser` makes Frames from that.
"""
