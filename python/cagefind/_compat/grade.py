"""Runs either mode of GRADE."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import warn
from cagefind._compat import grade_quirks, grade_true
from cagefind._compat.grade_options import Options
from cagefind._compat.grade_output import Output, Row


def run_grade(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    compat: bool = False,
    topology: str | os.PathLike[str] | None = None,
    r: float | None = None,
    d1: float | None = None,
    d2: float | None = None,
    theta: int | None = None,
    fr: int | None = None,
    dt: int | None = None,
    f4: bool = False,
    threads: int | None = None,
) -> list[dict[str, Any]]:
    """Writes the files of the program GRADE, with correct numbers or with GRADE's own.

    Parameters
    ----------
    path : path
        The trajectory.
    output : path, optional
        What the names of the files start with.
    compat : bool
        Gives GRADE's own numbers, byte for byte, also where those are wrong.
    topology : path, optional
        A file that names the atoms.
    r, d1, d2 : float, optional
        GRADE's flags, in nm: the cutoff, and its limits for deformed pentagons and hexagons.
    theta : int, optional
        Its limit for bent rings, in degrees.
    fr : int, optional
        Analyses every so many frames.
    dt : int, optional
        Writes the cages' coordinates for every so many frames.
    f4 : bool
        Computes F4 too.
    threads : int, optional
        By default OMP_NUM_THREADS, or else every CPU that the process may use.

    Returns
    -------
    list of dict
        For each analysed frame: its `frame` (from 1), `counts` and `filled` by type, and `f4`.

    Examples
    --------
    >>> import cagefind
    >>> cagefind.run_grade("examples/methane.gro", "graded")[0]["counts"]
    {'5^12': 91, '5^12 6^2': 46, '5^12 6^4': 6}
    """
    paths = {"input": path, "output": output, "topology": topology}
    given: dict[str, Any] = {
        name: checks.path(p, name) for name, p in paths.items() if p is not None or name == "input"
    }
    for name, real in {"r": r, "d1": d1, "d2": d2}.items():
        given[name] = None if real is None else checks.number(real, name)
    for name, whole in {"theta": theta, "fr": fr, "dt": dt}.items():
        given[name] = None if whole is None else checks.whole_number(whole, name, 0)
    options = Options(**given, f4=bool(f4))
    options.check()
    return [row.as_dict() for row in write_rows(options, compat, threads, lambda text: None)]


def write_rows(
    options: Options, compat: bool, threads: int | None, show: Callable[[str], None]
) -> Iterator[Row]:
    """Yields each row once it is written; `show` gets the standard output."""
    count, truth = checks.thread_count(threads), grade_true.TrueNumbers(options)
    with Output(options, show) as output:
        if compat and (reason := grade_quirks.outside_domain(options)):
            warn(
                f"{options.input} is outside GRADE's domain ({reason}), so this is the correct "
                "analysis, that of 'cagefind grade'"
            )
            compat = False
        rows = (
            grade_quirks.rows(options, count, truth) if compat else grade_true.rows(options, count)
        )
        with closing(rows):
            for row in rows:
                output.add(row)
                yield row
    if notice := truth.notice():
        warn(notice)
