"""The results of Hao et al., J. Phys. Chem. B 125, 1282 (2021): Table 1 and Figs 12 to 15."""

from pathlib import Path
from time import perf_counter

import matplotlib.pyplot as plt
import numpy as np

import cagefind

data = Path(__file__).parent.parent
frames = list(cagefind.Trajectory(data / "nucleation.lammpstrj.xz", dt=50))
secs = cagefind.analyze(frames, "guests,order", method="ico")
every = cagefind.analyze(frames, "lifetimes", method="fsica")
ns = secs.times / 1000

print("Table 1: the 50 frames of methane.xtc\nmethod  seconds  in sI, sII   SECs  non-SECs")
last = list(cagefind.Trajectory(data / "methane.xtc", data / "methane.gro"))
for method in ("ico", "htr", "fsica"):
    start = perf_counter()
    table = cagefind.analyze(last, method=method, threads=1).table("summary")
    seconds, count = perf_counter() - start, table["count"]
    in_crystals = count[np.isin(table["type"], ["5^12", "5^12 6^2", "5^12 6^4"])].sum()
    kinds = [count[table["kind"] == kind].sum() for kind in ("sec", "non-sec")]
    print(f"{method:8}{seconds:7.2f}{in_crystals:12}{kinds[0]:7}{kinds[1]:10}")

figure, panels = plt.subplots(2, 4, figsize=(18, 8), layout="constrained")
a, b, c, d, e, f, g, h = panels.flat
guests = secs.table("guests")
for name, colour in zip(list(secs.counts)[:15], plt.colormaps["tab20"].colors, strict=False):
    a.plot(ns, secs.counts[name], color=colour, label=name)
    b.plot(ns, guests[f"types.{name}.multiple"], color=colour)
    c.plot(ns, guests[f"types.{name}.empty"], color=colour)
a.set(title="Fig. 12b: the 15 commonest types", xlabel="Time (ns)", ylabel="Cages")
b.set(title="Fig. 12c: with two guests or more", xlabel="Time (ns)", ylabel="Cages")
c.set(title="Fig. 12d: empty", xlabel="Time (ns)", ylabel="Cages")
figure.legend(handles=a.lines, loc="outside left upper", fontsize="small")

spans = every.table("lifetime_distribution")
for kind, label in (("sec", "SECs"), ("non-sec", "non-SECs")):
    d.plot(ns, every.table("counts")[kind], label=label)
    rows = spans["kind"] == kind
    lives = np.bincount(spans["frames"][rows].clip(max=11), spans["count"][rows], 12)[1:]
    e.bar(np.arange(1, 12) + 0.4 * (kind != "sec") - 0.2, lives / lives.sum(), 0.4, label=label)
d.set(title="Fig. 13a", xlabel="Time (ns)", ylabel="Cages")
e.set(title="Fig. 13b", xlabel="Lifetime (frames; the last is over 10)", ylabel="Share of lives")
d.legend()
e.legend()

lives = cagefind.trace_non_secs(frames)
fates = {key: lives[key] for key in ("intact", "ring_broken", "to_twra", "cracked")}
converted = lives["ring_broken"] + lives["to_twra"] + lives["cracked"] > 0
f.hlines(lives["cage"], lives["first_frame"], lives["last_frame"] + 1, "grey", label="there")
for rows, colour, label in (
    (converted, "purple", "gone, a QWRA converted"),
    (~converted & (lives["intact"] > 0), "orange", "gone, its QWRAs intact"),
):
    ends = lives["last_frame"][rows] + 1
    f.hlines(lives["cage"][rows], ends, ends + 1, colour, label=label)
f.set(title="Fig. 14: each non-SEC", xlabel="Frame", ylabel="Non-SEC, by first appearance")
f.legend(loc="upper left")
g.bar(list(fates), [counts.sum() for counts in fates.values()])
g.set(title="Fig. 15a: QWRAs as their cages go", ylabel="QWRAs")
h.plot(ns, secs.table("order")["f3"])
h.set(title="Fig. 15b", xlabel="Time (ns)", ylabel="Angular order parameter (F3)")
figure.savefig("ico.png")

# The snapshots of Figs 12a and 13c, for a viewer.
snapshots = [cagefind.find_cages(frame, "fsica") for frame in frames[5::6]]
cagefind.write_cages("ico.pdb", (each[each.kinds != "fsic"] for each in snapshots), overwrite=True)
