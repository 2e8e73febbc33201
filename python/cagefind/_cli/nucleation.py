"""cagefind nucleation"""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._cli.options import Parser, add_fit_options, print_fit


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "nucleation",
        "Fit the rate of nucleation to replicas. Give them all, also those that did not nucleate.",
    )
    add = add_fit_options(parser)
    add(
        "--size",
        "KEY",
        "such as order.mcg or solid.largest (default: clusters.largest)",
        default="clusters.largest",
    )
    add("--threshold", "N", "the size that counts as nucleated", float)
    add("--volume", "A3", "of the solution (default: the box, if the solution fills it)", float)
    arguments = parser.read(words)

    from cagefind._rates import summaries
    from cagefind._rates.nucleation import fit_nucleation

    names = ("folders", "size", "threshold", "volume", "dt", "timestep")
    fit = fit_nucleation(*(getattr(arguments, name) for name in names))
    summary = summaries.of_nucleation(fit)
    print_fit(fit.result if arguments.json else summary.text())
    summaries.keep(dict.fromkeys(arguments.folders, summary), "nucleation")
