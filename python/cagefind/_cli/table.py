"""cagefind table"""

from __future__ import annotations

import sys
from collections.abc import Sequence

from cagefind._cli.options import Parser


def run(words: Sequence[str]) -> None:
    parser = Parser("table", "Print one table of a results folder as CSV.")
    add = parser.add_argument
    add("folder", metavar="DIR")
    add("name", nargs="?", default="summary", metavar="NAME", help="(default: summary)")
    add("--long", action="store_true", help="a row for each number, in place of a column")
    arguments = parser.read(words)

    from cagefind._run.store import FolderStore
    from cagefind._run.tables import write_table

    write_table(FolderStore(arguments.folder), arguments.name, arguments.long, sys.stdout.buffer)
    sys.stdout.buffer.flush()
