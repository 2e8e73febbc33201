"""The results of Mahmoudinobar and Dias, Comput. Phys. Commun. 244, 385 (2019).

These are Figs 1, 3, 5, 7 and 8. Lengths are in ångström here, and in nanometres in the paper.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import MDAnalysis
import numpy as np
from MDAnalysis.analysis.rdf import InterRDF

import cagefind

data = Path(__file__).parent.parent
figure, panels = plt.subplots(3, 4, figsize=(18, 12), layout="constrained")
TYPES = ("5^12", "5^12 6^2", "5^12 6^4")
SETTINGS = {"angle": None, "rings": (5, 6)}
FILTERS = {"d1": 1.8, "d2": 2.6, "theta": 45}

oxygens = MDAnalysis.Universe(data / "methane.gro", data / "methane.xtc").select_atoms("name OW")
rdf = InterRDF(oxygens, oxygens, nbins=120, range=(2, 8)).run(step=25).results
between = (rdf.bins > 2.8) & (rdf.bins < 4.4)
print(f"The first minimum of g(r) is at {rdf.bins[between][rdf.rdf[between].argmin()]:.2f} A")
panels[0, 3].plot(rdf.bins, rdf.rdf)
panels[0, 3].set(title="Fig. 1", xlabel="O-O distance (Å)", ylabel="g(r)")

frame = cagefind.read(data / "methane.gro")
unfiltered = cagefind.analyze(frame, **SETTINGS)[0]["rings"]
scans = {
    "d1": ("Fig. 3c", "δ1 (Å)", np.linspace(0.8, 3, 23)),
    "d2": ("Fig. 3d", "δ2 (Å)", np.linspace(1, 4, 31)),
    "theta": ("Fig. 5", "θ (°)", np.linspace(5, 90, 18)),
}
for (name, (title, label, values)), column in zip(scans.items(), panels.T, strict=False):
    records = [cagefind.analyze(frame, **SETTINGS, **{name: value})[0] for value in values]
    for size in ("5", "6"):
        kept = np.array([record["rings"][size] for record in records])
        column[0].plot(values, kept, label=f"{size}-rings")
        column[2].plot(values, 100 * (1 - kept / unfiltered[size]), label=f"{size}-rings")
    for cage in TYPES:
        column[1].plot(values, [record["counts"].get(cage, 0) for record in records], label=cage)
    for panel, quantity in zip(column, ("Rings", "Cages", "Rings excluded (%)"), strict=True):
        panel.axvline(FILTERS[name], color="grey", linestyle="--")
        panel.set(title=title, xlabel=label, ylabel=quantity)
        panel.legend()

frames = cagefind.Trajectory(data / "nucleation.lammpstrj.xz", dt=50)
run = cagefind.analyze(frames, **SETTINGS, **FILTERS)
for cage in TYPES:
    panels[1, 3].plot(run.times / 1000, run.counts[cage], label=cage)
panels[1, 3].set(title="Fig. 7", xlabel="Time (ns)", ylabel="Cages")
panels[1, 3].legend()

# F4 needs hydrogens, which the nucleation run lacks.
run = cagefind.analyze(cagefind.Trajectory(data / "methane.xtc", data / "methane.gro"), "order")
panels[2, 3].plot(run.times, run.table("order")["f4"])
panels[2, 3].set(title="Fig. 8: the solid", xlabel="Time (ps)", ylabel="F4", ylim=(-0.1, 0.8))
figure.savefig("grade.png")
