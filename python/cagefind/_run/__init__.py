"""From a trajectory to results: frames are surveyed in any order, and collected in theirs."""
