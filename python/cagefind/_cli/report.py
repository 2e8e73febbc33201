"""cagefind report"""

from __future__ import annotations

from collections.abc import Sequence

from cagefind._cli.options import Parser


def run(words: Sequence[str]) -> None:
    parser = Parser("report", "Write one self-contained HTML page about a results folder.")
    parser.add_argument("folder", metavar="DIR")
    parser.add_argument("-o", "--output", metavar="FILE", help="(default: DIR/report.html)")
    arguments = parser.read(words)

    from cagefind._view.report import write_report

    print(write_report(arguments.folder, arguments.output))
