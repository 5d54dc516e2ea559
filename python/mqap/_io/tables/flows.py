"""Flows from matrices and lists, and the facilities that they name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables.grid import Grid, check_size, counted
from mqap._io.tables.lists import PairList, read_list, summed
from mqap._io.tables.matrix import Matrix, read_matrix
from mqap._io.tables.names import Names


@dataclass
class Flows:
    """One table. A matrix holds one objective's flows, and a list one for each of its `titles`."""

    grid: Grid
    table: Matrix | PairList

    @property
    def titles(self) -> Sequence[str | None]:
        return self.table.titles if isinstance(self.table, PairList) else [None]

    def matrices(self, facilities: Names, mirror: bool) -> list[NDArray[Any]]:
        table, size = self.table, len(facilities)
        at = self._positions(facilities)
        if isinstance(table, PairList):
            pairs = at[table.starts], at[table.ends]
            found = [summed((size, size), pairs, n, self.grid.source) for n in table.values.numbers]
            one_way = not any(_two_way(matrix).any() for matrix in found)
            remark = "no pair has a flow both ways"
        else:
            numbers = table.values.numbers
            one_way = np.triu(numbers, 1).any() != np.tril(numbers, -1).any()
            remark = "only one triangle is filled"
            found = [numbers]
            if not np.array_equal(at, np.arange(size)):
                found = [np.zeros((size, size), numbers.dtype)]
                found[0][np.ix_(at, at)] = numbers
        if mirror:
            self.grid.note(f"{remark}, and it is mirrored" if one_way else "mirrored")
            return [self._mirrored(matrix, facilities) for matrix in found]
        if one_way:
            self.grid.note(f"{remark}: flows run one way, unless you ask to mirror them")
        return found

    def _positions(self, facilities: Names) -> NDArray[np.intp]:
        names = self.table.names
        if names.named:
            return facilities.indices(names.labels, self._place_of)
        check_order(names, facilities)
        return np.arange(len(names))

    def _place_of(self, name: int) -> str:
        table = self.table
        if isinstance(table, Matrix) or len(table.starts) > 10_000:  # Too slow for every name.
            return self.grid.source
        row = int(((table.starts == name) | (table.ends == name)).argmax())
        return self.grid.place(table.columns.start + row)

    def _mirrored(self, flows: NDArray[Any], facilities: Names) -> NDArray[Any]:
        for i, j in np.argwhere(_two_way(flows) & (flows != flows.T))[:1].tolist():
            raise ValueError(
                f"{self.grid.source} cannot be mirrored: the flow from "
                f"{quoted(facilities.labels[i])} to {quoted(facilities.labels[j])} is "
                f"{flows[i, j]}, but the flow back is {flows[j, i]}"
            )
        return np.where(flows == 0, flows.T, flows)


def _two_way(flows: NDArray[Any]) -> NDArray[np.bool_]:
    both: NDArray[np.bool_] = np.triu((flows != 0) & (flows.T != 0), 1)
    return both


def check_order(unnamed: Names, names: Names) -> None:
    """A table without names follows the order of `names`, which must be fit for that."""
    if len(unnamed) != len(names):
        raise ValueError(
            f"{unnamed.origin} has {counted(len(unnamed), names.kind)} without names, "
            f"but {names.origin} has {len(names)}"
        )
    if not names.ordered:
        raise ValueError(
            f"{unnamed.origin} has no names, and the list {names.origin} fixes no order for them; "
            "put names along its top and side"
        )


def read_flows(grid: Grid, only: str | None) -> Flows:
    table = read_list(grid, "facility", only) or read_matrix(grid, "facility")
    form = f"a list of {counted(len(table.starts), 'pair')}" if isinstance(table, PairList) else ""
    grid.meaning = f"{form or 'a matrix'} of {counted(len(table.names), 'facility')}"
    return Flows(grid, table)


def gather_facilities(flows: Sequence[Flows]) -> Names:
    """Those of the largest matrix, and then any that only lists name."""
    named = [flow.table for flow in flows if flow.table.names.named]
    if not named:
        return flows[0].table.names
    matrices = [table.names for table in named if isinstance(table, Matrix)]
    first = max(matrices, key=len) if matrices else named[0].names
    facilities = Names("facility", first.origin, ordered=first.ordered)
    for name in first.labels:
        facilities.add(name)
    for flow in flows:
        if isinstance(flow.table, PairList):
            new = [name for name in flow.table.names.labels if name not in facilities]
            check_size(len(facilities) + len(new), "facility", flow.grid.source)
            if new and matrices:
                _check_newcomers(flow.grid, new, first)
            for name in new:
                facilities.add(name)
                facilities.ordered, facilities.origin = False, "the flows"
    return facilities


def _check_newcomers(grid: Grid, new: list[str], known: Names) -> None:
    remedy = "list every facility in a table of facilities"
    for name in new[:20]:
        near = known.nearest(name, cutoff=0.8)
        if near is not None and re.findall(r"\d+", near) == re.findall(r"\d+", name):
            raise ValueError(
                f"{grid.source}: there is no facility {quoted(name)} in {known.origin}; "
                f"did you mean {quoted(near)}? If they are two, {remedy}"
            )
    shown = ", ".join(map(quoted, new[:5])) + ", ..." * (len(new) > 5)
    grid.warn(f"added {shown}, which {known.origin} lacks; to confirm this, {remedy}")
