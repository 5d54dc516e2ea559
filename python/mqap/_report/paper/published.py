"""Table II of M. M. Drugan, "Sets of interacting scalarization functions in local search for
multi-objective combinatorial optimization problems": hypervolumes over 50 runs, in hundredths.
"""

from mqap._study.paper import TEN, Setting

# The columns are in the order of TEN.
_MEANS = {
    (50, 0.25): (98, 96, 98, 83, 84, 102, 96, 100, 89, 94),
    (50, 0.50): (87, 85, 79, 65, 67, 96, 87, 91, 80, 81),
    (50, 0.75): (62, 60, 58, 43, 44, 87, 80, 89, 78, 76),
    (75, 0.25): (96, 96, 90, 79, 81, 102, 96, 94, 90, 91),
    (75, 0.50): (85, 86, 72, 64, 65, 97, 89, 95, 90, 88),
    (75, 0.75): (44, 62, 57, 32, 33, 83, 74, 86, 72, 74),
    (100, 0.25): (99, 94, 90, 77, 79, 107, 98, 103, 93, 96),
    (100, 0.50): (89, 91, 84, 61, 63, 104, 92, 96, 83, 86),
    (100, 0.75): (55, 63, 63, 33, 35, 85, 76, 90, 55, 59),
}
_DEVIATIONS = {
    (50, 0.25): (1, 3, 2, 1, 1, 2, 2, 2, 2, 2),
    (50, 0.50): (3, 5, 2, 2, 2, 3, 4, 4, 4, 3),
    (50, 0.75): (6, 10, 2, 4, 6, 8, 7, 7, 10, 9),
    (75, 0.25): (1, 3, 1, 1, 1, 2, 2, 3, 3, 3),
    (75, 0.50): (3, 4, 6, 2, 1, 4, 4, 2, 4, 5),
    (75, 0.75): (10, 9, 10, 4, 4, 9, 11, 9, 8, 9),
    (100, 0.25): (1, 2, 1, 1, 1, 2, 2, 1, 3, 2),
    (100, 0.50): (2, 4, 1, 2, 2, 3, 4, 5, 4, 4),
    (100, 0.75): (4, 8, 8, 3, 3, 10, 10, 7, 10, 9),
}


def printed(setting: Setting) -> dict[str, tuple[float, float]]:
    """Each algorithm's printed mean and standard deviation; nothing for another setting."""
    if setting not in _MEANS:
        return {}
    columns = zip(TEN, _MEANS[setting], _DEVIATIONS[setting], strict=True)
    return {name: (mean / 100, sd / 100) for name, mean, sd in columns}
