"""Cages and crystallinity from an MDAnalysis Universe."""

from pathlib import Path

import MDAnalysis

from cagefind.mdanalysis import CageAnalysis

here = Path(__file__).parent
universe = MDAnalysis.Universe(here / "methane.gro", here / "methane.xtc")
results = CageAnalysis(universe, measures=["links"]).run(step=10).results
print("cages:", results.total)
print("crystallinity:", results.records.table("links")["crystallinity.total"].round(2))
