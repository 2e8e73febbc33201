"""Birth-and-death chains of a cluster's size, whose first-passage times are known exactly."""

import numpy as np


class Chain:
    """A size goes up or down by one, at most once a picosecond, over a barrier of so many kT."""

    def __init__(self, critical=20, barrier=5.0, top=60):
        self.critical, self.top = critical, top
        x = np.arange(top + 2) / critical
        self.energy = barrier * (3 * x ** (2 / 3) - 2 * x)
        rise = np.diff(self.energy)
        self.up = 0.5 * np.exp(-np.maximum(rise, 0))
        self.down = np.append(0, 0.5 * np.exp(np.minimum(rise[:-1], 0)))
        self.zeldovich = np.sqrt(barrier / (3 * np.pi)) / critical

    def mean_time_to(self, size):
        weights = np.exp(-self.energy[:size])
        return (weights.cumsum() / (weights * self.up[:size])).sum()

    def runs(self, count, seed, length, every, starts=0):
        """Pairs of times and sizes. A run that reaches the top stays there."""
        steps = np.diag(self.up[:-1], 1) + np.diag(self.down[1:], -1)
        steps[-1] = 0
        steps += np.diag(1 - steps.sum(axis=1))
        below = np.linalg.matrix_power(steps, every).cumsum(axis=1)
        generator, sizes = np.random.default_rng(seed), np.zeros((length // every + 1, count), int)
        sizes[0] = starts
        for i in range(1, len(sizes)):
            sizes[i] = (generator.random((count, 1)) > below[sizes[i - 1], :-1]).sum(axis=1)
        return [(every * np.arange(len(sizes)), column) for column in sizes.T]
