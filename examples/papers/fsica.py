"""The results of Guo et al., Phys. Chem. Chem. Phys. 13, 12048 (2011): its tables and Figs 2-6."""

from pathlib import Path

import matplotlib.pyplot as plt
import MDAnalysis
import numpy as np
import pandas as pd
from MDAnalysis.analysis.msd import EinsteinMSD
from MDAnalysis.transformations import NoJump

import cagefind

data = Path(__file__).parent.parent
frames = list(cagefind.Trajectory(data / "nucleation.lammpstrj.xz", dt=50))
MEASURES = "guests,shape,isomers,links,clusters"
run = cagefind.analyze(frames, MEASURES, method="fsica")
pd.options.display.float_format = "{:.3f}".format

types = run.to_dataframe("summary").set_index("type")
types["class"] = np.where(types.kind == "fsic", "FSIC", "CC")
print("Table 1", types.groupby("class")["count"].agg(types="size", cages="sum"), sep="\n")
shapes = ["share", "vertex_radius", "face_radius", "area", "volume"]
print("Table 3", types[types["class"] == "CC"][shapes].head(10), sep="\n")
print("Table 4", types[types["class"] == "FSIC"][shapes].head(10), sep="\n")
print("Tables 2 and 5")
for name in ("sI", "sII", "sH"):
    (cell,) = cagefind.analyze(data / f"{name}.cif", "links", method="fsica")
    kinds = {kind: count for kind, count in cell["links"]["kinds"].items() if count}
    print(name, cell["counts"], kinds, f"{cell['links']['per_cage']:.2f} links per cage")
phases = {"solution": frames[:4], "amorphous": frames[-12:]}
for name, some in phases.items():
    table = cagefind.analyze(some, MEASURES, method="fsica").to_dataframe("summary")
    print(f"Table 6, {name}", table[["type", "mean", "error", "share", "occupancy"]][:5], sep="\n")
# This run has a nucleus from its first frames on, and so no critical one.
print("Table 7: the largest nucleus at 100 ps", pd.Series(run[2]["clusters"]["nucleus"]), sep="\n")

figure, panels = plt.subplots(3, 4, figsize=(20, 12), layout="constrained")
panel = iter(panels.flat)


def draw(title: str, ylabel: str, lines: dict[str, pd.Series]) -> None:
    table = pd.DataFrame(lines).set_index(run.times / 1000)
    table.plot(ax=next(panel), title=title, xlabel="Time (ns)", ylabel=ylabel)


counts, guests, links, clusters = map(run.to_dataframe, ("counts", "guests", "links", "clusters"))
of_class = {name: table.index for name, table in types.groupby("class")}
totals = {}
for title, (name, members) in zip(("Fig. 2A", "Fig. 2B"), of_class.items(), strict=True):
    draw(title, "Cages", {cage: counts[cage] for cage in members[:5]})
    totals[f"{name}s"] = counts[members].sum(axis=1)
    totals[f"empty {name}s"] = guests[[f"types.{cage}.empty" for cage in members]].sum(axis=1)
totals["standard"] = run.to_dataframe("isomers").filter(like=".standard").sum(axis=1)
draw("Figs 2A and 2B, insets", "Cages", totals)

methane = {"aqueous": "dissolved", "guest": "classes.guest", "adsorbed": "classes.adsorbed"}
shares = {name: guests[key] / len(frames[0].guests) for name, key in methane.items()}
shares["adsorbed, of the aqueous"] = guests.dissolved_adsorbed / guests.dissolved
draw("Fig. 2C", "Share of the methane", shares)
order = {"occupancy": guests.occupancy, "cage water": guests.water_fraction}
draw("Fig. 2D", "Fraction", order | {"crystallinity": links["crystallinity.total"]})
draw("Fig. 2D, inset", "Links per cage", {"links per cage": links.per_cage})

by_vertices = types.pivot_table("share", "vertices", "class", "sum")
by_vertices.plot(ax=next(panel), style="o", logy=True, title="Fig. 3", ylabel="Share of cages")
draw("Fig. 4", "Share of rings", {"planar": run.to_dataframe("shape").planar_rings})

cells = run.to_dataframe("box")[["a", "b", "c", "alpha", "beta", "gamma"]].to_numpy()
universe = MDAnalysis.Universe.empty(len(frames[0]), trajectory=True)
universe.load_new(np.array([frame.oxygens for frame in frames]), dimensions=cells)
universe.trajectory.add_transformations(NoJump())
starts, diffusion = np.arange(0, len(frames), 5), []
for start in starts:
    msd = EinsteinMSD(universe, fft=False).run(start, start + 5).results.timeseries
    diffusion.append(np.polyfit(50 * np.arange(1, 5), msd[1:], 1)[0] / 6 * 10)  # from Å²/ps
pd.Series(diffusion, run.times[starts + 2] / 1000).plot(
    ax=next(panel), style="o-", title="Fig. 5", xlabel="Time (ns)", ylabel="D (10⁻⁵ cm²/s)"
)

sizes = {key: clusters[f"nucleus.{key}"] for key in ("cages", "complete", "standard")}
draw("Figs 6A and 6B", "Cages in the largest nucleus", sizes)
draw("Fig. 6A, inset", "Nuclei", {"nuclei": clusters.nuclei})
draw("Fig. 6C", "Å⁻¹", {"specific surface": clusters["nucleus.specific_surface"]})
figure.savefig("fsica.png")
