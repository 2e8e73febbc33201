"""The results of Liu et al., Nanotechnol. Rev. 11, 699 (2022): Figs 5 to 12.

The polycrystal has four grains, and is a fortieth the size of the paper's.
"""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import repeat

import matplotlib.pyplot as plt
import MDAnalysis
import numpy as np

import cagefind

data = Path(__file__).parent.parent
figure, panels = plt.subplots(2, 4, figsize=(18, 8), layout="constrained")
a, b, c, d, e, f, g, h = panels.flat


def milliseconds(frame: cagefind.Frame, **options: float) -> float:
    return 1000 * min(repeat(lambda: cagefind.find_cages(frame, threads=1, **options), number=1))


cell = cagefind.read(data / "sI.cif")
crystal, sizes = cell.repeat(5, 8, 10), [4, 8, 12, 16, 24, 40, 60]
print("5 x 8 x 10 cells of sI:", cagefind.find_cages(crystal, "htr").counts)
a.plot(sizes, [milliseconds(crystal, block_size=size) for size in sizes], "o-")
a.set(title="Fig. 5", xlabel="Block size (Å)", ylabel="Time (ms)", ylim=0)
crystals = [cell.repeat(n, n, n) for n in (3, 6, 9, 12, 14)]
b.plot([len(each) / 1000 for each in crystals], [*map(milliseconds, crystals)], "o-")
b.set(title="Fig. 6", xlabel="Thousands of waters", ylabel="Time (ms)")

frames = list(cagefind.Trajectory(data / "nucleation.lammpstrj.xz", dt=50))
run = cagefind.analyze(frames, "guests,lifetimes", method="htr")
ns = run.times / 1000
c.plot(ns, [*map(milliseconds, frames)], "k")
c.set(title="Fig. 7", xlabel="Time (ns)", ylabel="Time to search (ms)", ylim=0)
right = c.twinx()
right.plot(ns, run.total, "r")
right.set_ylabel("Cages", color="r")

universe = MDAnalysis.Universe(data / "methane.gro", data / "methane.xtc")
with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
    # GRADE reads only .gro, and its mode warns that its numbers are not the true ones.
    grade = []
    for _ in universe.trajectory[::5]:
        universe.atoms.write(path := f"{folder}/a.gro")
        Path(path).write_text("t= 0 " + Path(path).read_text())
        grade += cagefind.run_grade(path, f"{folder}/out", compat=True)
htr = cagefind.analyze(
    cagefind.Trajectory(data / "methane.xtc", data / "methane.gro")[::5], angle=45
)
for name in ("5^12", "5^12 6^2", "5^12 6^4"):
    (line,) = d.plot(htr.times, htr.counts[name], label=name)
    d.plot(htr.times, [row["counts"][name] for row in grade], "--", color=line.get_color())
d.set(title="Fig. 8a: HTR, and GRADE (dashed)", xlabel="Time (ps)", ylabel="Cages")
d.legend(loc="upper left", bbox_to_anchor=(0, 0.88))

e.plot(ns[1:], run.table("lifetimes")["births"][1:])
e.set(title="Fig. 9d", xlabel="Time (ns)", ylabel="Newly formed cages")

pulled = cagefind.analyze(data / "polycrystal.lammpstrj.xz", "isomers,grains", method="htr")
print("grains:", pulled.table("grains")["count"])
length = pulled.table("box")["c"]
strain = length / length[0] - 1
for name in list(pulled.counts)[:5]:
    f.plot(strain, pulled.counts[name], label=name)
f.set(title="Fig. 10b", xlabel="Strain", ylabel="Cages")
f.legend(fontsize="small", loc="upper left", bbox_to_anchor=(0, 0.82))

by_count = run[-1]["guests"]["by_count"]
g.bar_label(g.bar(list(by_count), list(by_count.values())))
g.set(title="Fig. 11: the last frame", xlabel="Guests in the cage", ylabel="Cages")

isomers = pulled.table("isomers", long=True)
has_standard = np.isin(isomers["type"], ["5^12 6^2", "5^12 6^4", "5^12 6^8", "4^3 5^6 6^3"])
other = has_standard & (isomers["quantity"] != "standard")
h.plot(strain, pulled.total, label="all cages")
h.plot(strain, np.bincount(isomers["frame"], isomers["value"] * other), label="other isomers")
h.set(title="Fig. 12b: isomers of standard cages", xlabel="Strain", ylabel="Cages", yscale="symlog")
h.legend()
figure.savefig("htr.png")

# The snapshots of Fig. 9, for a viewer.
cagefind.write_cages("htr.pdb", map(cagefind.find_cages, frames[5::15]), overwrite=True)
