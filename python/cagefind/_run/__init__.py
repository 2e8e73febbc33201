"""From a trajectory to results: frames are analysed in any order, and collected in theirs."""
