"""The critical size of the seeded runs in seeds.csv."""

from pathlib import Path

import numpy as np

import cagefind

table = np.loadtxt(Path(__file__).with_name("seeds.csv"), delimiter=",", skiprows=1)
runs = [table[table[:, 0] == number, 1:].T for number in np.unique(table[:, 0])]
fit = cagefind.seeding(runs, low=8, high=35)
print(f"of {fit.runs} seeds, {fit.grown} grow and {fit.dissolved} dissolve")
print("critical size: {:.0f} cages ({:.0f} to {:.0f})".format(fit.critical_size, *fit.interval))
print(f"attachment rate: {fit.attachment_rate:.0f} per ns", *fit.notes, sep="\n")
