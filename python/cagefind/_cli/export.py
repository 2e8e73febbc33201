"""cagefind export"""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._base.errors import CagefindError
from cagefind._cli.options import (
    SWITCH,
    VIEWER_FILES,
    Parser,
    add_export_options,
    export_options_in,
    frame_range,
)


def run(words: Sequence[str]) -> None:
    parser = Parser("export", "Write the cages of a results folder as pictures, or for viewers.")
    add = parser.adder()
    add("folder", "DIR")
    add("files", "FILE", VIEWER_FILES, nargs="+")
    add(
        "--frames",
        "START:STOP:STEP",
        "of the frames in the folder, from 0",
        frame_range,
        default=slice(None),
    )
    add_export_options(add)
    add("--overwrite", SWITCH, "replace files that exist")
    add("--threads", "N", "(default: OMP_NUM_THREADS, else all CPUs)", int)
    arguments = parser.read(words)

    from cagefind._base import checks
    from cagefind._run.settings import settings_of
    from cagefind._run.store import FolderStore
    from cagefind._search.cups import cups_beside
    from cagefind._view.writers import open_writers
    from cagefind._view.writers.gromacs import XvgWriter

    try:
        threads, options = (
            checks.thread_count(arguments.threads),
            export_options_in(arguments, None),
        )
    except CagefindError as error:
        parser.error(str(error))
    store = FolderStore(arguments.folder, threads)
    settings = settings_of(store.run)
    search = settings.search if arguments.cups else None
    places, kept = range(len(store))[arguments.frames], store.kept()
    options = options._replace(settings=settings)
    with open_writers(arguments.files, options, arguments.overwrite, threads) as writers:
        # The counts of all frames are at hand, also of those whose cages were not kept.
        are_counts = not (search or options.only)
        graphs = [writer for writer in writers if isinstance(writer, XvgWriter) and are_counts]
        drawings = [writer for writer in writers if writer not in graphs]
        last = next((place for place in reversed(places) if place in kept), None)
        if not places or (drawings and last is None):
            raise CagefindError(f"{arguments.folder} has the cages of none of those frames")
        for place in places:
            for graph in graphs:
                record = store.record(place)
                graph.add_counts(record["frame"], record["time"], record.get("counts", {}))
            takers = [each for each in drawings if place == last or not each.takes_last_frame]
            if takers and place in kept:
                cages = store.cages(place)
                found = cages if search is None else cups_beside(cages, search)
                for writer in takers:
                    writer.add(found)
