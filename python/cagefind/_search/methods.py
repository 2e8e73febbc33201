"""The table of methods. Each has a finder of the same name in the core."""

from __future__ import annotations

from cagefind._base import papers
from cagefind._base.light_types import NamedTuple


class Method(NamedTuple):
    paper: str
    #: The smallest and the largest face, unless the user chooses others.
    rings: tuple[int, int]
    #: The largest face that can be chosen.
    largest_ring: int
    #: Whether it finds only standard edge-saturated cages, whose faces may have chords.
    finds_only_secs: bool = False
    #: Whether its records count the cages of each kind.
    counts_kinds: bool = False
    #: Whether a frame larger than memory can be searched block by block.
    by_blocks: bool = True
    #: Whether it follows the bonds of each water, and not only the rings.
    uses_darts: bool = True
    #: The settings that it takes and some other methods do not.
    options: tuple[str, ...] = ()


METHODS = {
    "ico": Method(papers.ICO, (4, 6), 12, finds_only_secs=True, options=("chords",)),
    "htr": Method(
        papers.HTR, (4, 6), 12, finds_only_secs=True, uses_darts=False, options=("chords",)
    ),
    "fsica": Method(papers.FSICA, (3, 6), 8, counts_kinds=True, options=("without_ice",)),
    "fsica-grid": Method(
        papers.FSICA,
        (3, 6),
        8,
        counts_kinds=True,
        by_blocks=False,
        options=("grid_spacing", "grid_radius", "without_ice"),
    ),
    "cagen": Method(papers.CAGEN, (4, 7), 8, options=("ray_offset", "ray_angle", "without_ice")),
}


def same_cages(first: str, second: str) -> bool:
    """Whether two methods give the same results, so that one may continue the other's run."""
    return all(name in METHODS and METHODS[name].finds_only_secs for name in (first, second))
