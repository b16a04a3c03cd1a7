"""Float64 points of a region. They steer the search for a proof, and are no part of any."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import signs
from .polynomials import Poly, coefficients
from .region import Region
from .signs import Signs
from .space import Space

Values = NDArray[np.float64]

NOISE = 1e-9
_DRAWN, _KEPT = 6000, 600


class Samples:
    def __init__(self, region: Region) -> None:
        self._values: dict[Poly, tuple[Values, Values]] = {}
        self.points = _draw(region.space)
        for variable, equation, _ in reversed(region.solved):
            *lower, lead = coefficients(equation.poly, variable)
            if len(lower) == 1:
                self.points[variable] = -self._evaluate(lower[0])[0] / self._evaluate(lead)[0]
        for line in [*region.known.values(), *(equation for _, equation, _ in region.solved)]:
            value, size = self._evaluate(line.poly)
            if line.signs == signs.ZERO:
                inside = abs(value) <= NOISE**1.5 * size
            else:  # clear of the boundary, where rounding could have put a point
                inside = np.isin(np.sign(value), list(line.signs)) & (abs(value) >= NOISE * size)
            self.points = self.points[:, inside]
        self.points = self.points[:, :_KEPT]

    def __len__(self) -> int:
        return int(self.points.shape[1])

    def _evaluate(self, poly: Poly) -> tuple[Values, Values]:
        value, size = np.zeros(len(self)), np.zeros(len(self))
        for powers, number in poly.items():
            term: Any = float(number) if abs(number) < 1e300 else np.inf
            for i, power in enumerate(powers):
                for _ in range(power):
                    term = term * self.points[i]
            value += term
            size += abs(term)
        return value, size

    def values(self, poly: Poly) -> tuple[Values, Values]:
        """The polynomial at each point, and the sum of its terms' sizes there."""
        if poly not in self._values:
            self._values[poly] = self._evaluate(poly)
        return self._values[poly]

    def signs_seen(self, poly: Poly) -> Signs:
        value, size = self.values(poly)
        return frozenset(sign for sign in (1, -1) if (sign * value > NOISE * size).any())


def _draw(space: Space) -> Values:
    points = _natural(len(space.basis), len(space.scalars), tuple(space.pairs))
    rows = list(points)
    for radicand in space.radicands.values():
        value = sum(
            float(min(max(number, -1e300), 1e300))
            * np.prod([rows[i] ** e for i, e in enumerate(powers) if e] or [np.ones(_DRAWN)], 0)
            for powers, number in radicand.items()
        )
        rows.append(np.sqrt(abs(value)))
    return np.array(rows)


@functools.cache
def _natural(vectors: int, scalars: int, pairs: tuple[tuple[int, int], ...]) -> Values:
    """Inner products of vectors of all shapes and scales, and then scalars."""
    random = np.random.default_rng(0)
    spread = random.choice([0.3, 1, 2, 5], _DRAWN)

    def scales(*shape: int) -> Values:
        return np.asarray(np.exp(spread * random.normal(size=(*shape, _DRAWN))))

    v = random.normal(size=(vectors, vectors, _DRAWN)) * scales(vectors, vectors) ** 0.7
    v *= scales(vectors, 1)
    v[1, :, ::2] += v[0, :, ::2]  # half the time it is g_old, not y, that is independent of g
    v[2] *= np.sign((v[1] * v[2]).sum(0)) * random.choice([1, -1], _DRAWN, p=[0.85, 0.15])
    products = [(v[i] * v[j]).sum(0) for i, j in pairs]
    numbers = scales(scalars) * random.choice([1, -1], (scalars, _DRAWN), p=[0.85, 0.15])
    numbers[:2] = abs(numbers[:2])  # alpha and n
    return np.array([*products, *numbers])
