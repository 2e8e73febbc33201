"""The nucleation rate of the replicas in series.csv, by two kinds of size."""

from pathlib import Path

import numpy as np

import cagefind

table = np.genfromtxt(Path(__file__).parent / "series.csv", delimiter=",", names=True)
replicas = [table[table["replica"] == number] for number in np.unique(table["replica"])]
for size in ("largest", "mcg"):
    runs = [(each["time"], each[size]) for each in replicas]
    fit = cagefind.nucleation_rate(runs, volume=table["volume"].mean())
    low, high = fit.interval
    print(f"{size}: {fit.nucleated} of {fit.runs} runs reach {fit.threshold:g}")
    print(f"  {fit.rate:.3g} per nm^3 and ns (95%: {low:.3g} to {high:.3g})")
    print(f"  induction time {fit.induction_time:.0f} ps, critical size {fit.critical_size}")
    print(*(f"  note: {note}\n" for note in fit.notes), sep="", end="")
