"""The measure `isomers`: for each type, how many cages are each different polyhedron."""

from cagefind._base import papers
from cagefind._measures.measure import Measure

ISOMERS = Measure(
    "isomers",
    keys={"isomers.*.*": ""},
    summary={"standard 5^12 6^4": ("isomers", "5^12 6^4", "standard")},
    papers=(papers.HTR,),
    by_blocks=True,
)
