"""cagefind growth"""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._cli.options import Parser, add_fit_options, numbers, print_fit


def run(words: Sequence[str]) -> None:
    parser = Parser(
        "growth",
        "Fit the speed of a slab's fronts or a particle's surface, in folders from "
        "'find --measure solid --profile AXIS|radial'.",
    )
    add = add_fit_options(parser)
    add("--temperatures", "K,...", "of each run (default: replicas)", numbers)
    add("--fronts", "N", "how many faces of the slab move (default: as the run shows)", int)
    add("-b", "PS", "the first time to fit", float)
    add("-e", "PS", "the last time to fit", float)
    arguments = parser.read(words)

    from cagefind._rates import summaries
    from cagefind._rates.growth import fit_growth, read_slabs

    runs = read_slabs(arguments.folders, arguments.dt, arguments.timestep)
    growth = fit_growth(runs, arguments.temperatures, arguments.b, arguments.e, arguments.fronts)
    summary = summaries.of_growth(growth, runs)
    print_fit(growth if arguments.json else summary.text())
    each = {
        series.name: summary._replace(charts=[summaries.growth_chart(own, series), *summary.charts])
        for series, own in zip(runs, growth.runs or [growth], strict=True)
    }
    summaries.keep(each, "growth")
