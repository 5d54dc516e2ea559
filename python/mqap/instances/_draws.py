"""The generators' random numbers. Published instances depend on every draw and on their order."""

import math
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807
_SEED_MASK = 123459876
_LONGEST_BLOCK = 1 << 14


def draws(seed: int) -> Iterator[float]:
    """The endless Park–Miller sequence in (0, 1) for a seed."""
    state = (seed ^ _SEED_MASK) % _MODULUS
    if state == 0:
        raise ValueError(f"with seed {seed} the generator gives only zeros; choose another")
    return chain.from_iterable(_blocks(state))


def _blocks(state: int) -> Iterator[list[float]]:
    """Many steps at once: step i multiplies the state by the multiplier's i-th power."""
    powers = np.array([_MULTIPLIER], dtype=np.int64)
    while True:
        states = powers * state % _MODULUS
        state = int(states[-1])
        yield (states / _MODULUS).tolist()
        if len(powers) < _LONGEST_BLOCK:
            powers = np.concatenate([powers, powers * powers[-1] % _MODULUS])


def correlated(stream: Iterator[float], correlation: float) -> Callable[[float], float]:
    """A function that draws a value in (0, 1) correlated with its argument."""
    if correlation < 0:
        alike = correlated(stream, -correlation)
        return lambda value: 1 - alike(value)
    if correlation == 0:
        return lambda _: next(stream)
    if correlation == 1:
        return lambda value: value
    sigma = 1 - math.sqrt(correlation)
    spread = 2 * sigma * sigma
    trials = zip(stream, stream, strict=False)
    exp = math.exp

    def near(value: float) -> float:
        for candidate, chance in trials:
            gap = candidate - value
            if chance <= exp(-gap * gap / spread):
                break
        return candidate

    return near
