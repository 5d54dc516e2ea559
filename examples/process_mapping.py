"""Map the processes of a simulation onto a chip, so that their messages travel the fewest hops.

Each process computes one patch of a plate with a hole, and exchanges its border with the patches
around it. The chip's cores form a mesh network, in which a few cores are faulty.
It needs scipy and matplotlib, and writes process_mapping.png.
"""

import numpy as np
from matplotlib.colors import hsv_to_rgb
from matplotlib.figure import Figure
from scipy import sparse
from scipy.spatial import KDTree

import mqap

FAULTY, SPARE = 0.02, 0.04  # Shares of the chip's cores.


def simulation(processes, rng):
    """Each patch's centre, and the kilobytes that the processes exchange in a time step."""
    cells = rng.uniform(-1, 1, (60 * processes, 2))
    cells = cells[np.hypot(*cells.T) > 0.3]
    centres = cells[:processes]
    for _ in range(4):  # Lloyd's algorithm evens the patches out.
        owners = KDTree(centres).query(cells)[1]
        centres = np.transpose(
            [np.bincount(owners, axis) for axis in cells.T] / np.bincount(owners)
        )
    centres = centres[KDTree(centres, leafsize=1).indices]  # Ranks follow recursive bisection.
    # A cell's values go to the next patch, whose border it lies nearest to.
    owners, neighbours = KDTree(centres).query(cells, 2)[1].T
    kilobytes = np.ones(len(cells), int)
    return centres, sparse.coo_array((kilobytes, (owners, neighbours)), (processes, processes))


def chip(side, rng):
    """The positions of the cores that work. A message's hops are their Manhattan distance."""
    cores = np.indices((side, side)).reshape(2, -1).T[:, ::-1]
    return np.delete(cores, rng.choice(len(cores), int(FAULTY * len(cores)), replace=False), axis=0)


def draw(centres, cores, layouts, path):
    """A process has the same colour in every panel, so a good mapping looks like the plate."""
    hue = np.arctan2(*centres.T) / (2 * np.pi) % 1
    rings = 0.85 + 0.15 * np.cos(18 * np.hypot(*centres.T))
    colours = hsv_to_rgb(np.column_stack([hue, np.full(len(hue), 0.7), rings]))
    figure = Figure((12, 4.4), layout="constrained")
    plate, *chips = figure.subplots(1, 1 + len(layouts), subplot_kw={"xticks": [], "yticks": []})
    plate.scatter(*centres.T, c=colours, s=70_000 / len(centres), linewidths=0)
    plate.set(title=f"The patches of {len(centres):,} processes", aspect="equal")
    plate.margins(0.02)
    for ax, (title, layout) in zip(chips, layouts.items(), strict=True):
        image = np.zeros((*cores.max(axis=0)[::-1] + 1, 3))
        image[cores[:, 1], cores[:, 0]] = 1
        image[cores[layout, 1], cores[layout, 0]] = colours
        ax.imshow(image, origin="lower", interpolation="nearest")
        ax.set(title=title, xlabel="cores: black if faulty, white if idle")
    figure.savefig(path, dpi=90)


def main(side=56, path="process_mapping.png", **budget):
    rng = np.random.default_rng(1)
    processes = int((1 - FAULTY - SPARE) * side**2)
    (centres, traffic), cores = simulation(processes, rng), chip(side, rng)

    problem = mqap.Problem.from_coordinates(cores, traffic, metric="manhattan")
    result = mqap.solve(problem, seed=1, **budget)

    layouts = {"In order of rank": np.arange(processes), "Mapped by mqap": result.permutations[0]}
    hops = {name: problem.evaluate(each)[0] / traffic.sum() for name, each in layouts.items()}
    titled = {f"{name}: {hops[name]:.2f} hops a byte": each for name, each in layouts.items()}
    print(f"{processes:,} processes on {len(cores):,} cores, in {result.seconds:.1f} s")
    print(*titled, sep="\n")
    draw(centres, cores, titled, path)
    return hops


if __name__ == "__main__":
    main()
