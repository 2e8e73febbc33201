"""cagefind export"""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._base.errors import CagefindError
from cagefind._cli.options import VIEWER_FILES, Parser, cage_types, frame_range


def run(words: Sequence[str]) -> None:
    parser = Parser("export", "Write the cages of a results folder for viewers and other tools.")
    add = parser.add_argument
    add("folder", metavar="DIR")
    add("files", nargs="+", metavar="FILE", help=VIEWER_FILES)
    add("--types", type=cage_types, metavar="TYPE,...", help="(default: all)")
    add(
        "--frames",
        type=frame_range,
        default=slice(None),
        metavar="START:STOP:STEP",
        help="of the frames in the folder, from 0",
    )
    add("--cups", action="store_true", help="write ICO's cups, in place of the cages")
    add("--overwrite", action="store_true", help="replace files that exist")
    add("--threads", type=int, metavar="N", help="(default: OMP_NUM_THREADS, else all CPUs)")
    arguments = parser.read(words)

    from cagefind._base import checks
    from cagefind._run.settings import settings_of
    from cagefind._run.store import FolderStore
    from cagefind._search.cups import cups_beside
    from cagefind._view.writers import open_writers
    from cagefind._view.writers.base import Wishes
    from cagefind._view.writers.gromacs import XvgWriter

    try:
        threads = checks.thread_count(arguments.threads)
    except CagefindError as error:
        parser.error(str(error))
    store = FolderStore(arguments.folder, threads)
    settings = settings_of(store.run)
    search = settings.search if arguments.cups else None
    places, kept = range(len(store))[arguments.frames], store.kept()
    with open_writers(
        arguments.files, Wishes(arguments.types or (), settings), arguments.overwrite, threads
    ) as writers:
        graphs = [writer for writer in writers if isinstance(writer, XvgWriter) and not search]
        drawings = [writer for writer in writers if writer not in graphs]
        if not places or (drawings and not any(place in kept for place in places)):
            raise CagefindError(f"{arguments.folder} has the cages of none of those frames")
        for place in places:
            for graph in graphs:
                record = store.record(place)
                graph.add_counts(record["frame"], record["time"], record["counts"])
            if drawings and place in kept:
                cages = store.cages(place)
                found = cages if search is None else cups_beside(cages, search)
                for writer in drawings:
                    writer.add(found)
