"""The uniform flow: its three domains by the paper's method, and the streamlines."""

import drawing
from report import FOUR, TWENTY_ONE, Report

import slitstrip as ss


def channel_flows(report: Report) -> None:
    settings = report.paper(0.5, 2048)
    with report.figure("flow-domains", (5, 2.9, 5), 2.9) as (given, found, image):
        drawing.strip(given, FOUR, "Ω")
        drawing.disk(found, ss.preimage(FOUR, **settings).boundary(), "G, r = 0.5")
        drawing.strip(image, ss.flow(FOUR, **settings).image, "H = W(Ω)")
    for name, strip in (("flow-four", FOUR), ("flow-twenty-one", TWENTY_ONE)):
        with report.figure(name, (10,), 3.5) as axes:
            ss.draw(ss.flow(strip), axes)
