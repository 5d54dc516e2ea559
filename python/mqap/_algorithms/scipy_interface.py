"""`quadratic_assignment`, with the arguments, the errors and the result of scipy's."""

import contextlib
import warnings
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._algorithms.solve import checked_budget, local_search, solve
from mqap._model.problem import Problem
from mqap._model.problem_input import MAX_DENSE_LOCATIONS
from mqap._support import checks
from mqap._support.arrays import finite_array, integer_array, shape_of
from mqap._support.sparse import densified

Integers = NDArray[np.int64]

_SHARED_OPTIONS = ("maximize", "partial_match", "rng", "evaluations", "seconds", "threads")
_METHOD_OPTIONS = {
    "faq": ("P0", "shuffle_input", "maxiter", "tol"),
    "2opt": ("partial_guess",),
    "hybrid": ("partial_guess",),
}
_MOST_ENUMERATED = 8
# scipy answers small problems in milliseconds, and is called in loops. Up to this many nodes,
# the default budget is therefore about 1,000 neighbourhoods a node. It is capped, since an
# evaluation takes much longer in annealing than in a table.
_MOST_ON_A_SMALL_BUDGET, _EVALUATIONS_PER_CUBE, _MOST_EVALUATIONS = 100, 500, 50_000_000


class _Answer(dict[str, Any]):
    """Stands in for `OptimizeResult` where scipy is not installed."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def quadratic_assignment(
    A: Any, B: Any, method: str = "faq", options: Mapping[str, Any] | None = None
) -> Any:
    """Minimise `sum(A * B[p][:, p])` over permutations `p`, as scipy's function of this name.

    Where scipy is installed, its FAQ runs first and `Hybrid` goes on from there, so the answer is
    never worse than scipy's default. `A` and `B` may be sparse.

    Args:
        method: "faq"; "2opt", whose answer no exchange improves; or "hybrid", which saves the
            time of scipy's FAQ and promises nothing about it.
        options: scipy's `maximize`, `partial_match` and `rng`; for "faq" its `P0`,
            `shuffle_input`, `maxiter` and `tol`, and for the others its `partial_guess`.
            `evaluations`, `seconds` and `threads` are those of `solve`, and do not bound FAQ.

    Returns:
        An `OptimizeResult` with the permutation `col_ind`, its value `fun`, the evaluations of
        the search `nfev`, and `nit`: FAQ's iterations for "faq", and otherwise `nfev`.
    """
    method = checks.choice(method, "method", list(_METHOD_OPTIONS))
    scipy = _scipy()
    known = _known_options(options, method, scipy)
    budget = checked_budget(known.get("evaluations"), None, known.get("seconds"))
    threads = checks.whole(known.get("threads", 1), "threads")
    matching = _Matching(A, B, bool(known.get("maximize")), known.get("partial_match"))
    guess = _pairs(known.get("partial_guess"), "partial_guess", "entries", matching.size)
    own = {key: known[key] for key in _METHOD_OPTIONS["faq"] if key in known}
    rng = _generator(known.get("rng"), is_random=method == "2opt" or _is_random(own))

    answers = []
    if scipy and method != "hybrid":
        # Other options may do worse than the default ones, which therefore run as well.
        answers = [matching.faq(scipy, rng, each) for each in ([own, {}] if own else [{}])]
    best, evaluations = matching.completed(guess, rng), 0
    if matching.free > 1:
        starts = [answer.col_ind for answer in answers] + [best] * bool(len(guess))
        best, evaluations = matching.search(starts, rng, budget, threads, method == "2opt")
    return (scipy.OptimizeResult if scipy else _Answer)(
        col_ind=best,
        fun=matching.value(best),
        nit=answers[0].nit if answers and method == "faq" else evaluations,
        nfev=evaluations,
    )


def _scipy() -> ModuleType | None:
    try:
        import scipy.optimize
    except ImportError:
        return None
    return scipy.optimize  # type: ignore[no-any-return]


def _known_options(options: object, method: str, scipy: ModuleType | None) -> dict[str, Any]:
    if not isinstance(options, Mapping | None):
        raise TypeError(f"options must be a mapping, not {type(options).__name__}")
    given = dict(options or {})
    lacks_scipy = method == "faq" and scipy is None
    names = _SHARED_OPTIONS + (() if lacks_scipy else _METHOD_OPTIONS[method])
    if unknown := [str(key) for key in given if key not in names]:
        message = f"Unknown solver options: {', '.join(unknown)}"
        message += "; those of FAQ itself need scipy" * lacks_scipy
        warnings.warn(message, scipy.OptimizeWarning if scipy else UserWarning, stacklevel=3)
    return {key: value for key, value in given.items() if key in names}


def _is_random(faq_options: Mapping[str, Any]) -> bool:
    start = faq_options.get("P0")
    return bool(faq_options.get("shuffle_input")) or (type(start) is str and start == "randomized")


def _generator(rng: Any, is_random: bool) -> "np.random.Generator":
    """Without `rng`, a call repeats its answer wherever scipy's does, or `np.random.seed` acts."""
    if rng is None and not is_random:
        return np.random.default_rng(0)
    if rng is None or rng is np.random or isinstance(rng, np.random.RandomState):
        return np.random.default_rng((rng or np.random).randint(2**31 - 1, size=4))
    return np.random.default_rng(rng)


def _pairs(given: Any, option: str, noun: str, size: int) -> Integers:
    """(r, 2) nodes of A and of B. The messages are scipy's, since callers may match them."""
    shape = shape_of(given)
    if given is None or shape == (0,):
        return np.empty((0, 2), np.int64)
    shape = (1, 1, *shape)[-max(len(shape), 2) :]
    if shape[0] > size:
        raise ValueError(f"`{option}` can have only as many {noun} as there are nodes")
    if shape[1] != 2:
        raise ValueError(f"`{option}` must have two columns")
    if len(shape) != 2:
        raise ValueError(f"`{option}` must have exactly two dimensions")
    pairs = integer_array(given, option).reshape(shape)
    if (pairs < 0).any():
        raise ValueError(f"`{option}` must contain only positive indices")
    if (pairs >= size).any():
        raise ValueError(f"`{option}` entries must be less than number of nodes")
    if any(len(np.unique(column)) < len(pairs) for column in pairs.T):
        raise ValueError(f"`{option}` column entries must be unique")
    return pairs


def _common_size(A: Any, B: Any) -> int:
    shapes = [(1, 1, *shape)[-max(len(shape), 2) :] for shape in map(shape_of, (A, B))]
    for name, shape in zip("AB", shapes, strict=True):
        if shape[0] != shape[1]:
            raise ValueError(f"`{name}` must be square")
    if any(len(shape) != 2 for shape in shapes):
        raise ValueError("`A` and `B` must have exactly two dimensions")
    if shapes[0] != shapes[1]:
        raise ValueError("`A` and `B` matrices must be of equal size")
    if shapes[0][0] > MAX_DENSE_LOCATIONS:
        raise ValueError(
            f"`A` and `B` have {shapes[0][0]} nodes; the limit is {MAX_DENSE_LOCATIONS}. "
            "Problem.from_coordinates takes more"
        )
    return shapes[0][0]


class _Matching:
    """Two checked matrices, the direction of the search, and the pairs that are fixed."""

    def __init__(self, A: Any, B: Any, maximize: bool, partial_match: Any) -> None:
        self.size = _common_size(A, B)
        self._maximize = maximize
        self._fixed = _pairs(partial_match, "partial_match", "seeds", self.size)
        self.free = self.size - len(self._fixed)
        dense = {"A": densified(A, "A"), "B": densified(B, "B")}
        self._exact = [np.atleast_2d(finite_array(each, name)) for name, each in dense.items()]
        # scipy's roundings, and so its answers, depend on the types that it is given.
        arrays = zip(map(np.atleast_2d, dense.values()), self._exact, strict=True)
        self._given = [exact if array.dtype == object else array for array, exact in arrays]

    def value(self, permutation: Integers) -> Any:
        """Reals are summed as scipy sums them. Integers never wrap round, as they do there."""
        a, b = self._given
        if np.result_type(a, b).kind != "f" or np.result_type(a, b).itemsize < 4:
            a, b = self._exact
        if a.dtype.kind == b.dtype.kind == "i":
            bound = np.abs(a, dtype=np.float64).sum() * np.abs(b, dtype=np.float64).max(initial=0)
            a = a.astype(object) if bound >= 2**62 else a
        return np.sum(a * b[permutation][:, permutation])

    def faq(self, scipy: ModuleType, rng: "np.random.Generator", options: Mapping[str, Any]) -> Any:
        shared = {"maximize": self._maximize, "partial_match": self._fixed, "rng": rng}
        return scipy.quadratic_assignment(*self._given, "faq", {**shared, **options})

    def completed(self, guess: Integers, rng: "np.random.Generator") -> Integers:
        """The fixed pairs, the guessed ones that agree with them, and the rest at random."""
        permutation = np.full(self.size, -1, np.int64)
        permutation[guess[:, 0]] = np.where(
            np.isin(guess[:, 1], self._fixed[:, 1]), -1, guess[:, 1]
        )
        permutation[self._fixed[:, 0]] = self._fixed[:, 1]
        unused = np.setdiff1d(np.arange(self.size), permutation)
        permutation[permutation < 0] = rng.permutation(unused)
        return permutation

    def search(
        self,
        starts: list[Integers],
        rng: "np.random.Generator",
        budget: dict[str, Any],
        threads: int,
        to_local_optimum: bool,
    ) -> tuple[Integers, int]:
        """The best permutation, and the evaluations that were spent."""
        # The search gains from sparse flows. Exchanging the two roles inverts every permutation.
        exchanged = np.count_nonzero(self._exact[1]) < np.count_nonzero(self._exact[0])
        turned = np.argsort if exchanged else np.array
        problem, seed = self._problem(-1 if exchanged else 1), checks.seed_of(rng)
        if self.free <= _MOST_ENUMERATED:
            results = [solve(problem, "Exhaustive", seed=seed)]
        else:
            if not budget and self.size <= _MOST_ON_A_SMALL_BUDGET:
                evaluations = min(_EVALUATIONS_PER_CUBE * self.size**3, _MOST_EVALUATIONS)
                budget = {"evaluations": evaluations}
            rows = [turned(start) for start in starts]
            results = [solve(problem, seed=seed, threads=threads, start=rows, **budget)]
            if to_local_optimum:
                results.append(local_search(problem, results[0].permutations[0], seed=seed))
        # The search compares rounded reals, so the last word goes to the value that is reported.
        candidates = [turned(results[-1].permutations[0]), *starts]
        best = (max if self._maximize else min)(candidates, key=self.value)
        return best.astype(np.int64), sum(result.evaluations for result in results)

    def _problem(self, order: int) -> Problem:
        flows, distances = self._exact[::order]
        pinned = dict(self._fixed[:, ::order].tolist())
        sign = -1 if self._maximize else 1
        if distances.min() > -(2**63):  # Which has no negative.
            with contextlib.suppress(ValueError):
                return Problem(sign * distances, flows, pinned=pinned)
        # Integers whose costs overflow are searched as reals.
        return Problem(float(sign) * distances, flows.astype(np.float64), pinned=pinned)
