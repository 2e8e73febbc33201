"""Output files with fixed names, which must not cost the user an earlier one."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable
from typing import IO

from cagefind._base.errors import CagefindError


def create(path: str) -> IO[bytes]:
    """Opens a new file. One of that name is first backed up as GROMACS does it, to #name.1#."""
    folder, name = os.path.split(path)
    try:
        if os.path.isfile(path):
            backups = (os.path.join(folder, f"#{name}.{n}#") for n in itertools.count(1))
            os.rename(path, next(backup for backup in backups if not os.path.lexists(backup)))
        return open(path, "wb")
    except OSError as error:
        raise CagefindError(f"cannot write {path}: {error.strerror}") from None


def check_outputs(outputs: Iterable[str], inputs: Iterable[str | None]) -> None:
    """Before any work is done."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in outputs:
        folder = os.path.dirname(path)
        if folder and not os.path.isdir(folder):
            raise CagefindError(f"cannot write {path}: there is no folder {folder}")
        if os.path.realpath(path) in taken:
            raise CagefindError(f"{path} would be used for two things; choose another name")
        taken.add(os.path.realpath(path))
