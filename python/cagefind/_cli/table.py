"""cagefind table"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

from cagefind._base.errors import CagefindError
from cagefind._cli.options import SWITCH, Parser


def run(words: Sequence[str]) -> None:
    parser = Parser("table", "Print one table of a results folder as CSV, or write it to a file.")
    add = parser.adder()
    add("folder", "DIR")
    add("name", "NAME", "such as each_guest (default: summary)", nargs="?", default="summary")
    add("--columns", "NAME,...", "the columns to give, in place of the usual ones")
    add("--long", SWITCH, "a row for each number, in place of a column")
    add("-b", "PS", "the first time to take", float)
    add("-e", "PS", "the last time to take", float)
    add("-o --output", "FILE", "a .csv or .parquet file")
    add("--overwrite", SWITCH, "replace that file")
    add("--threads", "N", "(default: OMP_NUM_THREADS, else all CPUs)", int)
    arguments = parser.read(words)

    from cagefind._base import checks
    from cagefind._base.files import replacing
    from cagefind._input.timing import Timing
    from cagefind._run.part import window_of
    from cagefind._run.store import FolderStore
    from cagefind._run.tables import table_blocks, write_parquet, write_table

    path, columns = arguments.output, checks.names(arguments.columns, "columns")
    try:
        timing = Timing.checked(b=arguments.b, e=arguments.e)
        threads = checks.thread_count(arguments.threads)
        if path is not None and not path.lower().endswith((".csv", ".parquet")):
            raise CagefindError(f"-o takes a .csv or .parquet file, not {path}")
    except CagefindError as error:
        parser.error(str(error))
    if path is not None and os.path.lexists(path) and not arguments.overwrite:
        raise CagefindError(f"{path} exists; pass --overwrite, or choose another name")
    table = (
        window_of(FolderStore(arguments.folder, threads), timing),
        arguments.name,
        arguments.long,
    )
    if path is None:
        write_table(*table, columns, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    elif path.lower().endswith(".parquet"):
        with replacing(path) as partial:
            write_parquet(table_blocks(*table, columns), partial)
    else:
        with replacing(path) as partial, open(partial, "wb") as file:
            write_table(*table, columns, file)
