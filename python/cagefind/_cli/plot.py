"""cagefind plot"""

from __future__ import annotations

import os
from collections.abc import Sequence

from cagefind._base.errors import CagefindError
from cagefind._cli.options import SWITCH, Parser, cage_types


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "plot",
        "Write figures as files, a journal's column wide. Several folders are overlaid.",
        "%(prog)s DIR... [FIGURE...] [-o FILE]",
    )
    add = parser.adder()
    add("words", "DIR, FIGURE", "figures as --list names them, or all", nargs="+")
    add(
        "-o --output",
        "FILE",
        (
            "a .png, .svg or .pdf with a panel for each figure (by default counts), or with {} in "
            "its name a file for each (default: every figure as DIR/figures/{}.png)"
        ),
    )
    add("--types", "TYPE,...", "the types of cage to show (default: the commonest)", cage_types)
    add("--against", "KEY|strain", "a number of the records, or the box's strain, in place of time")
    add("--running", "N", "the running mean of N frames", int, default=1)
    add("--mean", SWITCH, "the mean of the runs, with its 95%% band")
    add("--list", SWITCH, "print the name and the caption of each figure")
    add("--overwrite", SWITCH, "replace files that are not cagefind's figures")
    arguments = parser.read(words)

    from cagefind._run.folder import FIGURES
    from cagefind._run.store import FolderStore
    from cagefind._view.paper import check_format
    from cagefind._view.plots import plot, plotted, save_plot, shared_names

    first, *rest = arguments.words
    folders = [first]
    names: list[str] = []
    for word in rest:
        is_folder = os.path.isfile(os.path.join(word, "run.json")) or not word.isidentifier()
        (folders if is_folder and word not in folders else names).append(word)
    output = arguments.output or os.path.join(first, FIGURES, "{}.png")
    check_format(output)
    runs = plotted(
        [*map(FolderStore, folders)],
        arguments.against,
        arguments.types,
        arguments.running,
        arguments.mean,
    )
    shared = shared_names(runs)
    if arguments.list:
        print(*(f"{name:22}{runs[0].charts[name].caption}" for name in shared), sep="\n")
        return
    # A folder that exists may have braces in its own name.
    place, pattern = os.path.split(output)
    if arguments.output and not os.path.isdir(place):
        place, pattern = "", output
    is_one_file = "{}" not in pattern
    if "all" in names or not names:
        names = shared[:1] if is_one_file and not names else shared
    if not names:
        raise CagefindError("the folders have no figure in common")
    for some in [names] if is_one_file else [[name] for name in names]:
        figure, path = plot(runs, some), os.path.join(place, pattern.replace("{}", some[0]))
        if arguments.output is None:
            os.makedirs(os.path.dirname(path), exist_ok=True)
        save_plot(figure, path, arguments.overwrite)
        print(path)
