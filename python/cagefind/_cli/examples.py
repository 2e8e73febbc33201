"""cagefind examples"""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path

from cagefind._base.errors import CagefindError
from cagefind._cli.options import Parser

# A wheel has them inside the package, and a source tree at its top.
_PACKAGE = Path(__file__).resolve().parent.parent
_PLACES = (_PACKAGE / "_examples", _PACKAGE.parent.parent / "examples")


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "examples", "Copy the files that the manual uses. None that exists is replaced."
    )
    parser.add_argument(
        "folder", nargs="?", default="examples", metavar="DIR", help="(default: examples)"
    )
    folder = Path(parser.read(words).folder)
    source = next((place for place in _PLACES if place.is_dir()), None)
    if source is None:
        raise CagefindError("this installation has no examples; they are in the source's examples/")
    for path in source.rglob("*"):
        target = folder / path.relative_to(source)
        if path.is_file() and path.suffix != ".pyc" and not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
    print(f"The examples are in {folder}")
