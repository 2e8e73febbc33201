"""cagefind seeding"""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._cli.options import Parser, add_fit_options, print_fit


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "seeding", "Fit the critical size and the rate to replicas that start with seeds."
    )
    add = add_fit_options(parser)
    add("--low", "N", "the size at which a seed has dissolved", float, required=True)
    add("--high", "N", "the size at which it has grown", float, required=True)
    add(
        "--size", "KEY", "such as order.mcg (default: clusters.largest)", default="clusters.largest"
    )
    add("--temperature", "K", "for the barrier, the rate and the interfacial energy", float)
    add(
        "--driving-force",
        "KJ/MOL",
        "for those too: per guest, or per water if the size counts those",
        float,
    )
    add(
        "--liquid-density",
        "N",
        "those molecules per nm³ of the solution (default: the runs')",
        float,
    )
    add("--solid-density", "N", "and of the hydrate (default: sI's)", float)
    arguments = vars(parser.read(words))

    from cagefind._rates import summaries
    from cagefind._rates.seeding import seeding

    folders, prints_json = arguments.pop("folders"), arguments.pop("json")
    fit = seeding(folders, **arguments)
    summary = summaries.of_seeding(fit)
    print_fit(fit if prints_json else summary.text())
    summaries.keep(dict.fromkeys(folders, summary), "seeding")
