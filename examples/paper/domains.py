"""The preimage domains and the convergence of the iteration, by the paper's method."""

import time

import drawing
import numpy as np
from report import FOUR, TWENTY_ONE, Report

import slitstrip as ss

# ratio: the authors' steps, and their seconds in MATLAB on a six-core laptop
_PRINTED = {0.05: (12, 68.91), 0.2: (24, 70.15), 0.5: (61, 127.72)}


def four_slits(report: Report) -> None:
    ratio, (start, end) = 0.4, FOUR.slits.T[:, :, None]
    outline = drawing.CIRCLE.real - 1j * ratio * drawing.CIRCLE.imag
    ellipses = (start + end) / 2 + (1 - ratio / 2) * (end - start) / 2 * outline
    phi = ss.preimage(FOUR, **report.paper(ratio, 2048))
    with report.figure("iteration", (5, 5, 2.9), 2.9) as (given, guessed, found):
        drawing.strip(given, FOUR, "Ω")
        drawing.strip(guessed, FOUR, "The first ellipses, r = 0.4")
        drawing.closed(guessed, ellipses, "r:")
        drawing.closed(found, np.tanh(ellipses / 2), "r:")
        drawing.disk(found, phi.boundary(), "G: first dotted, last solid")
    with report.figure("curved-slits", (3.6,)) as axes:
        slits = start + (end - start) * abs(np.linspace(-1, 1, 200))
        drawing.disk(axes, np.tanh(slits / 2), "Ω carried into the disk by tanh(z/2)")
    phi = ss.preimage(FOUR, **report.paper(0.2, 2048))
    with report.figure("condenser", (7, 3.4), 3.4) as (given, found):
        drawing.strip(given, FOUR, "The condenser Ω, with its levels")
        drawing.disk(found, phi.boundary(), "The condenser G, r = 0.2")
        for axes, plates in ((given, FOUR.slits), (found, phi.boundary())):
            for level, plate in zip(FOUR.levels, plates, strict=True):
                z = plate[plate.imag.argmax()]
                axes.annotate(f"{level:g}", (z.real, z.imag), (-4, 5), textcoords="offset points")


def twenty_one_slits(report: Report) -> None:
    rows = []
    with report.figure("convergence", (5, 5)) as (misses, steps):
        for ratio in report.each(list(_PRINTED), "21 slits"):
            start = time.perf_counter()
            settings = report.paper(ratio, 1024 if report.coarse and ratio > 0.1 else 2048)
            phi = ss.preimage(TWENTY_ONE, **settings)
            seconds, history = time.perf_counter() - start, phi.history
            k = np.arange(1, len(history) + 1)
            misses.semilogy(k, history.miss, ".-", label=f"r = {ratio}")
            steps.plot(k, history.gmres_steps, ".-")
            rows.append([ratio, *_PRINTED[ratio], k[-1], f"{seconds:.0f}", f"{phi.error:.0e}"])
            if ratio == 0.2:
                with report.figure("twenty-one", (7, 3.4), 3.4) as (given, found):
                    drawing.strip(given, TWENTY_ONE, "Ω")
                    drawing.disk(found, phi.boundary(), "G, r = 0.2")
        misses.set(xlabel="step k", ylabel="$E_k$")
        misses.legend()
        steps.set(xlabel="step k", ylabel="GMRES steps", ylim=(0, None))
    header = "r | authors' steps | authors' seconds | our steps | our seconds | our .error"
    report.table("convergence", header, rows)
