"""The diffusion of guests in each phase, from how their squared steps grow between 5 and 15 ps."""

import cagefind

frames = cagefind.Trajectory("examples/methane.xtc", "examples/methane.gro")
guests = cagefind.analyze(frames, "phases", "diffusion", overwrite=True).to_dataframe("each_guest")
side, squares = frames[0].box.diagonal(), {}
for lag in (5, 15):
    before = guests.groupby("guest").shift(lag)
    steps = (guests[[*"xyz"]] - before[[*"xyz"]] + side / 2) % side - side / 2
    stayed = (steps**2).sum(axis=1)[guests["phase"] == before["phase"]]
    squares[lag] = stayed.groupby(guests["phase"], observed=True).mean()
print((squares[15] - squares[5]) / (6 * 10))  # in Å² per ps
