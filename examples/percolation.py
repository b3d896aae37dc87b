"""The conductivity of a layer against its density of crossing fibres. Writes percolation.png."""

from itertools import count

import numpy as np
from matplotlib import pyplot

import slitstrip as ss

LENGTH, WIDTH = 0.2, 2.0


def sweep(seed):
    """Densities nℓ² and their results, until the sample percolates."""
    for density in count(0.5, 0.5):
        fibres = round(density * WIDTH / LENGTH**2)
        strip, _ = ss.random_composite(
            fibres, length=LENGTH, width=WIDTH, walls=(0, 1), seed=seed, joined=True
        )
        try:
            yield density, ss.conduction(strip, tol=1e-3)
        except ss.GeometryError:
            return


if __name__ == "__main__":
    figure, (left, right) = pyplot.subplots(
        1, 2, figsize=(12, 4), width_ratios=(1, 1.8), layout="constrained"
    )
    for seed in range(5):
        densities, results = zip(*sweep(seed), strict=True)
        values = [1 + result.extra_conductance / WIDTH for result in results]
        left.plot(
            densities, values, "o-", color="C0", alpha=0.6, ms=3, label="samples" * (not seed)
        )
    dilute = np.array([0, 5.64])
    left.plot(dilute, 1 + np.pi * dilute / 8, "k--", label="1 + πnℓ²/8")
    left.axvline(5.64, color="C3", label="an endless sheet percolates")
    left.set(xlabel="density nℓ²", ylabel="k_eff / k")
    left.legend(frameon=False)
    ss.draw(results[-1], right)
    figure.savefig("percolation.png", dpi=110)
