"""The command lines and files of other programs."""
