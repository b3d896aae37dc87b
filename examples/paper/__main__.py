"""Redraw every figure and recompute both tables of Kalmoun, Nasser and Vuorinen's paper.

python examples/paper [--out FOLDER] [--coarse] [PART ...]
"""

import argparse
from pathlib import Path

import capacities
import domains
import flows
import tables
from report import Report
from rich.console import Console
from rich.progress import Progress, TimeElapsedColumn

PARTS = {
    "domains": domains.four_slits,
    "convergence": domains.twenty_one_slits,
    "table-1": tables.one_slit,
    "error": capacities.error_against_nodes,
    "shifted": capacities.shifted_slits,
    "contours": capacities.constant_capacity,
    "table-2": tables.two_slits,
    "sweeps": capacities.two_slit_sweeps,
    "four-slits": tables.four_slits,
    "random": capacities.random_slits,
    "flows": flows.channel_flows,
}


def main() -> None:
    parser = argparse.ArgumentParser("python examples/paper", description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; else all")
    parser.add_argument("--out", type=Path, default=Path("paper-figures"), help="%(default)s")
    parser.add_argument("--coarse", action="store_true", help="fewer nodes and samples: quick")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"there is no part {min(unknown)}")
    options.out.mkdir(parents=True, exist_ok=True)
    columns = *Progress.get_default_columns()[:3], TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as progress:
        report = Report(options.out, options.coarse, progress)
        for name in progress.track(options.parts or PARTS, description="the paper"):
            PARTS[name](report)
    print(*report.tables, f"The figures and tables are in {options.out}", sep="\n")


main()
