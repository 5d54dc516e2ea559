"""Draw the README's picture of three fronts. Needs matplotlib.

python benchmarks/picture.py docs/front.png
"""

import argparse

from matplotlib.figure import Figure

import mqap


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    path = parser.parse_args().file
    problem = mqap.instances.get("Gar60-2fl-1uni")
    names = ("Hybrid", "SGSLS", "MPLS")
    fronts = {name: mqap.solve(problem, name, seconds=1, seed=1) for name in names}
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    mqap.plot.front(fronts, figure.subplots()).set_title(f"{problem.name} after one second")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
