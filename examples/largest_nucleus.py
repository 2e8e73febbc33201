"""The largest nucleus over a trajectory, counting incomplete cages as FSICA does."""

from pathlib import Path

import cagefind

trajectory = cagefind.Trajectory(Path(__file__).parent / "nucleation.lammpstrj.xz")
results = cagefind.analyze(trajectory[::4], measures=["clusters"], method="fsica")
table = results.table("clusters")
for frame, size in zip(table["frame"], table["nucleus.cages"], strict=True):
    print(f"frame {frame:2}: {size} cages")
print({name: column.item() for name, column in results.table("nucleation").items()})
