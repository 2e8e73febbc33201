"""The measure `shape`: the mean size and form of each type of cage, and how flat the rings are."""

from cagefind._base import papers
from cagefind._measures.measure import Measure

SHAPE = Measure(
    "shape",
    keys={
        "planar_rings": "",
        "shape.*.area": "Å²",
        "shape.*.volume": "Å³",
        "shape.*.vertex_radius": "Å",
        "shape.*.face_radius": "Å",
        "shape.*.convex": "",
    },
    summary={"planar rings": ("planar_rings",), "5^12 volume": ("shape", "5^12", "volume")},
    papers=(papers.FSICA,),
    by_blocks=True,
)
