"""What every stage shares: the Frame, errors, argument checks and the names of cage types."""
