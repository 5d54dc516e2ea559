"""Flows from matrices and lists, and the facilities that they name."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import ratings
from mqap._io.tables.grid import MOST_IN_MATRIX, Grid, check_size, counted
from mqap._io.tables.lists import PairList, find_list, read_list
from mqap._io.tables.matrix import Matrix, read_matrix
from mqap._io.tables.misspellings import lookalikes
from mqap._io.tables.names import Names, listed
from mqap._support.sparse import Triples, canonical

Entries = NDArray[Any] | Triples
_REMEDY = "list every facility in a table of facilities"


@dataclass
class Flows:
    """One table. A matrix holds one objective's flows, and a list one for each of its `titles`."""

    grid: Grid
    table: Matrix | PairList
    rated: Sequence[int] = ()  # The objectives that come from ratings, in which a pair counts once.

    @property
    def titles(self) -> Sequence[str | None]:
        return self.table.titles if isinstance(self.table, PairList) else [None]

    @property
    def is_complete(self) -> bool:
        """Whether it may be expected to name every facility."""
        return isinstance(self.table, Matrix) and not self.table.is_partial

    def matrices(self, facilities: Names, mirror: bool) -> list[Entries]:
        table, shape, source = self.table, (len(facilities), len(facilities)), self.grid.source
        at = self._positions(facilities)
        found: list[Entries]
        if isinstance(table, PairList):
            pairs = at[table.starts], at[table.ends]
            found = [summed(shape, pairs, numbers, source) for numbers in table.values.numbers]
            one_way = not any(_way_back(summed_up).any() for summed_up in map(_triples, found))
            remark = "no pair has a flow both ways"
        else:
            numbers = table.values.numbers
            one_way = np.triu(numbers, 1).any() != np.tril(numbers, -1).any()
            remark = "only one triangle is filled"
            found = [placed(shape, (at, at), numbers)]
            if len(at) < len(facilities):
                self.grid.note(f"it lacks {listed(facilities.others(at))}")
        if len(self.rated) == len(found):
            return found
        if mirror:
            self.grid.note(f"{remark}, and it is mirrored" if one_way else "mirrored")
            self.grid.direction = ""
            return [
                matrix if at in self.rated else self._mirrored(_triples(matrix), facilities)
                for at, matrix in enumerate(found)
            ]
        if one_way:
            self.grid.note(f"{remark}: flows run one way, unless you ask to mirror them")
        return found

    def _positions(self, facilities: Names) -> NDArray[np.intp]:
        names = self.table.names
        if names.named:
            return facilities.indices(names.labels, self.place_of)
        check_order(names, facilities)
        return np.arange(len(names))

    def rows_of(self, name: int) -> NDArray[np.intp]:
        """Where a list has the name with this index."""
        assert isinstance(self.table, PairList)
        return np.flatnonzero((self.table.starts == name) | (self.table.ends == name))

    def place_of(self, name: int) -> str:
        if isinstance(self.table, Matrix):
            return self.grid.source
        return self.grid.place(self.table.columns.start + int(self.rows_of(name)[0]))

    def _mirrored(self, flows: Triples, facilities: Names) -> Triples:
        back = _way_back(flows)
        for at in np.flatnonzero((back != 0) & (back != flows.values))[:1].tolist():
            start, end = (facilities.labels[ends[at]] for ends in (flows.rows, flows.columns))
            raise ValueError(
                f"{self.grid.source} cannot be mirrored: the flow from {quoted(start)} to "
                f"{quoted(end)} is {flows.values[at]}, but the flow back is {back[at]}"
            )
        new = (back == 0) & (flows.rows != flows.columns)
        rows = np.concatenate([flows.rows, flows.columns[new]])
        columns = np.concatenate([flows.columns, flows.rows[new]])
        values = np.concatenate([flows.values, flows.values[new]])
        return summed(flows.shape, (rows, columns), values, self.grid.source)


def summed(
    shape: tuple[int, int], at: Sequence[NDArray[np.intp]], numbers: NDArray[Any], source: str
) -> Triples:
    """A matrix in which the numbers of repeated pairs add up."""
    try:
        return canonical(Triples(shape, at[0], at[1], numbers), source).astype(numbers.dtype)
    except ValueError:
        raise ValueError(
            f"{source}: the values of one pair add up to more than 64 bits hold"
        ) from None


def placed(shape: tuple[int, int], at: Sequence[NDArray[np.intp]], block: NDArray[Any]) -> Entries:
    """A matrix that has `block` in these rows and columns."""
    if all(np.array_equal(each, np.arange(size)) for each, size in zip(at, shape, strict=True)):
        return block
    if max(shape) > MOST_IN_MATRIX:
        rows, columns = np.nonzero(block)
        return summed(shape, (at[0][rows], at[1][columns]), block[rows, columns], "")
    matrix = np.zeros(shape, block.dtype)
    matrix[np.ix_(*at)] = block
    return matrix


def full(matrix: Entries) -> NDArray[Any]:
    if isinstance(matrix, np.ndarray):
        return matrix
    array = np.zeros(matrix.shape, matrix.dtype)
    array[matrix.rows, matrix.columns] = matrix.values
    return array


def _triples(matrix: Entries) -> Triples:
    return matrix if isinstance(matrix, Triples) else canonical(matrix, "").astype(matrix.dtype)


def _way_back(flows: Triples) -> NDArray[Any]:
    """For each flow between two facilities, the one that runs against it."""
    size = flows.shape[0]
    cells, opposite = flows.rows * size + flows.columns, flows.columns * size + flows.rows
    at = np.minimum(np.searchsorted(cells, opposite), flows.nnz - 1)
    return np.where((cells[at] == opposite) & (cells != opposite), flows.values[at], 0)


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


def read_flows(grid: Grid, only: str | None, scale: ratings.Scale) -> Flows:
    if cells := ratings.find_ratings(grid, scale):
        ratings.encode(grid, cells, scale)
    header = find_list(grid, guess=True)
    table: Matrix | PairList
    if header is None:
        table, form = read_matrix(grid, "facility"), "a matrix"
    else:
        table = read_list(grid, header, "facility", only)
        form = f"a list of {counted(len(table.starts), 'pair')}"
    grid.meaning = f"{form} of {counted(len(table.names), 'facility')}"
    columns = {column for _, column in cells}
    rated = [0] * bool(cells)
    if isinstance(table, PairList):
        rated = [line for line, column in enumerate(table.taken) if column in columns]
    if rated:
        numbers = table.values.numbers[rated if isinstance(table, PairList) else ...]
        if np.count_nonzero(numbers) != len(cells):
            raise ValueError(f"{grid.source} has numbers among its ratings; give only one kind")
        ratings.decode(grid, table, rated, scale)
    return Flows(grid, table, rated)


def gather_facilities(flows: Sequence[Flows]) -> Names:
    """Those of the largest matrix, and then any that only lists and pivot tables name."""
    named = [flow for flow in flows if flow.table.names.named]
    if not named:
        return flows[0].table.names
    matrices = [flow.table.names for flow in named if flow.is_complete]
    first = max(matrices, key=len) if matrices else named[0].table.names
    facilities = first.copy()
    for flow in named:
        if isinstance(flow.table, Matrix):
            for doubt in flow.table.doubts:
                flow.grid.warn(doubt)
        if not flow.is_complete and flow.table.names is not first:
            new = [name for name in flow.table.names.labels if name not in facilities]
            check_size(len(facilities) + len(new), "facility", flow.grid.source, listed=True)
            if new and matrices:
                _check_newcomers(flow.grid, new, first)
            for name in new:
                facilities.add(name)
                facilities.ordered, facilities.origin = False, "the flows"
    if not matrices:
        _doubt_spellings(named, facilities)
    return facilities


def _check_newcomers(grid: Grid, new: list[str], known: Names) -> None:
    for name in new[:20]:
        near = known.nearest(name, cutoff=0.8)
        if near is not None and re.findall(r"\d+", near) == re.findall(r"\d+", name):
            raise ValueError(
                f"{grid.source}: there is no facility {quoted(name)} in {known.origin}; "
                f"did you mean {quoted(near)}? If they are two, {_REMEDY}"
            )
    grid.warn(f"added {listed(new)}, which {known.origin} lacks; to confirm this, {_REMEDY}")


def _doubt_spellings(flows: Sequence[Flows], facilities: Names) -> None:
    """Any name in a list is a facility, even a misspelt one."""
    most = max(5, min(len(facilities) // 10, 50))
    alike = list(itertools.islice(lookalikes(facilities.labels), most + 1))
    for pair in alike if len(alike) <= most else ():  # So many are a scheme of codes.
        names = [facilities.labels[at] for at in pair]
        uses = [_uses(flows, name) for name in names]
        rare = int((len(uses[1]), len(names[1])) <= (len(uses[0]), len(names[0])))
        tables = [{table for table, _ in each} for each in uses]
        # Two that have a flow between them are two.
        if uses[0].isdisjoint(uses[1]) and (len(uses[rare]) < 4 or tables[0].isdisjoint(tables[1])):
            flow = flows[min(tables[rare])]
            flow.grid.warn(
                f"{quoted(names[rare])} is read as a facility of its own; did you mean "
                f"{quoted(names[1 - rare])}? If they are two, {_REMEDY}",
                flow.place_of(flow.table.names.index(names[rare], "")),
            )


def _uses(flows: Sequence[Flows], name: str) -> set[tuple[int, int]]:
    """The tables that have the name, each with the rows of a list, or the cells of a matrix."""
    found = set()
    for number, flow in enumerate(flows):
        if (at := flow.table.names.find(name)) is None:
            continue
        if isinstance(flow.table, PairList):
            places = flow.rows_of(at).tolist()
        else:
            numbers = flow.table.values.numbers
            others = {at, *np.flatnonzero((numbers[at] != 0) | (numbers[:, at] != 0)).tolist()}
            places = [min(at, other) * len(numbers) + max(at, other) for other in others]
        found |= {(number, place) for place in places}
    return found
