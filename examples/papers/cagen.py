"""The results of Jicun Li's note on cagen (2022): the rings and cages of crystals, a solution and a
hydrate, and how a limit on the rings' flatness removes the odd cages of a solution.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import cagefind

data = Path(__file__).parent.parent
frames = {name: cagefind.read(data / f"{name}.cif") for name in ("sI", "sII", "sH")}
frames["solution"] = cagefind.Trajectory(data / "nucleation.lammpstrj.xz")[1]
frames["hydrate"] = cagefind.read(data / "methane.gro")
SETTINGS = {"cutoff": 3.5, "angle": 30, "rings": (4, 7), "ray_offset": 1, "ray_angle": 85}

print("frame      rings  cages  the commonest")
for name, frame in frames.items():
    (record,) = cagefind.analyze(frame, method="cagen", **SETTINGS)
    rings, commonest = sum(record["rings"].values()), list(record["counts"].items())[:3]
    print(f"{name:10}{rings:6}{record['total']:7}  {dict(commonest)}")

figure, panels = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
limits = np.linspace(0.4, 2, 9)
for name, panel in zip(("solution", "hydrate"), panels, strict=True):
    found = [cagefind.find_cages(frames[name], "cagen", deviation=d, **SETTINGS) for d in limits]
    panel.plot(limits, [cages.convex.sum() for cages in found], label="convex")
    panel.plot(limits, [(~cages.convex).sum() for cages in found], label="not convex")
    panel.set(title=name, xlabel="Furthest water from a ring's plane (Å)", ylabel="Cages")
    panel.legend()
    # The note's pictures, for a viewer. `cagefind cagen` also writes the rings and their normals.
    cagefind.write_cages(f"cagen_{name}.pdb", found[-1], overwrite=True)
figure.savefig("cagen.png")
