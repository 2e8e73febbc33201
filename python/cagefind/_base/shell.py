"""Commands that a message advises, spelled for the user's shell."""

from __future__ import annotations

import os


def command_line(*words: str) -> str:
    """Windows's cmd knows only double quotes."""
    if os.name == "nt":
        from subprocess import list2cmdline

        return list2cmdline(words)
    import shlex

    return shlex.join(words)
