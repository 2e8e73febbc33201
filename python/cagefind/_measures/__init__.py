"""What can be measured of a frame and its cages."""
