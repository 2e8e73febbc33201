"""cagefind growth"""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._cli.options import Parser, add_fit_options, numbers, print_fit


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "growth",
        "Fit the speed of a slab's fronts, in folders from 'find --measure solid --profile AXIS'.",
    )
    add = add_fit_options(parser)
    add("--temperatures", type=numbers, metavar="K,...", help="of each run (default: replicas)")
    add("-b", type=float, metavar="PS", help="the first time to fit")
    add("-e", type=float, metavar="PS", help="the last time to fit")
    arguments = parser.read(words)

    from cagefind._rates import summaries
    from cagefind._rates.growth import fit_growth, read_slabs

    runs = read_slabs(arguments.folders, arguments.dt, arguments.timestep)
    growth = fit_growth(runs, arguments.temperatures, arguments.b, arguments.e)
    summary = summaries.of_growth(growth, runs)
    print_fit(growth if arguments.json else summary.text())
    for series, own in zip(runs, growth.runs or [growth], strict=True):
        charts = [summaries.growth_chart(own, series)]
        summaries.keep(summary._replace(charts=charts), "growth", [series.name])
