"""The size and occupancy of the commonest cage types in one frame."""

from pathlib import Path

import cagefind

cages = cagefind.find_cages(cagefind.read(Path(__file__).parent / "methane.gro"))
for name in list(cages.counts)[:5]:
    some = cages[name]
    occupied = (some.occupancies > 0).mean()
    print(f"{name:14}{len(some):4} cages of {some.volumes.mean():.0f} A^3, {occupied:.0%} occupied")
