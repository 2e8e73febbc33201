"""From a frame to its bonds, rings, cups and cages."""
