"""Which atoms are which molecules, and which of those are water."""
