"""From files and other libraries' objects to frames."""
