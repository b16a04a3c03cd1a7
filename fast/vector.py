"""The vectors of a run, packed in one buffer, and every O(n) operation on them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..spec.errors import InputError

Array: TypeAlias = NDArray[np.float64]

# Longer vectors are worked through in pieces of BLOCK entries, so that each is read from
# memory once per pass. The pieces of five vectors fit a level-2 cache together.
LONG = 65_536
BLOCK = 16_384


def to_array(values: Any, name: str) -> Array:
    """Real numbers of any type and shape as float64; a copy is made only if it must be."""
    try:
        array = np.asarray(values)
        if array.dtype.kind != "c":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from None
    raise InputError(f"{name} must hold real numbers, not complex ones")


def to_vector(values: Any, name: str) -> Array:
    vector = to_array(values, name)
    if vector.ndim != 1 or not vector.size:
        raise InputError(f"{name} must be a non-empty vector, but has shape {vector.shape}")
    if not np.isfinite(vector).all():
        i = int(np.argmin(np.isfinite(vector)))
        raise InputError(f"{name}[{i}] must be a finite real number, not {vector[i]}")
    return vector


def largest(v: Array) -> float:
    """The infinity norm, with no temporary vector."""
    return float(max(v.max(), -v.min()))


class Workspace:
    """Holds x, and the rows y, g and d of one matrix, with a remembered s and y if asked.

    A new direction is then one matrix product, and so are the inner products with y.
    """

    def __init__(self, x: Array, *, g_old: bool = False, memory: bool = False) -> None:
        self.n = n = x.size
        self.x = x
        self.rows = np.zeros((5 if memory else 3, n))
        self.y, self.g, self.d = self.rows[0], self.rows[1], self.rows[2]
        self.g_old = np.empty(n) if g_old else None
        self._step_rows = self.rows[:3]
        self._weights = np.zeros(len(self.rows))
        self._scratch = np.empty(n if n <= LONG else BLOCK)
        self._made: float | None = None  # the alpha whose point is in the scratch vector

    def point(self, alpha: float) -> Array:
        """x + alpha d, in a new array that the objective may keep or overwrite."""
        z: Array = np.multiply(self.d, alpha, self._scratch)
        z += self.x
        self._made = alpha
        return z.copy()

    def advance(self, alpha: float, g_new: Array) -> tuple[float, list[float]]:
        """Move to x + alpha d, whose gradient is g_new. Returns g.g and [y.y, g.y, d.y]."""
        if alpha != self._made:
            self.point(alpha)
        self._made = None
        self.x, self._scratch = self._scratch, self.x
        y, g = self.y, self.g
        if self.g_old is not None:
            self.g_old[:] = g
        if g_new is y:  # put by there during the search
            g_new = self._scratch
            g_new[:] = y
        np.subtract(g_new, g, y)
        g[:] = g_new
        return float(g.dot(g)), self._step_rows.dot(y).tolist()

    def combine(self, weights: tuple[float, ...], keep: float | None = None) -> float:
        """Replace d by a combination of the rows, and return d.d.

        If `keep` is the last step length, that step's s and y become the remembered pair.
        """
        self._weights[: len(weights)] = weights
        new = self._weights.dot(self.rows, self._scratch)
        if keep is not None:
            np.multiply(self.d, keep, self.rows[3])
            self.rows[4] = self.y
        self.d[:] = new
        return float(new.dot(new))

    def add(self, target: Array, factor: float, v: Array) -> None:
        """target += factor v, with no temporary vector."""
        target += np.multiply(v, factor, self._scratch)


class LongWorkspace(Workspace):
    """The same operations block by block, with no scratch vector of full length."""

    def _blocks(self) -> list[slice]:
        return [slice(start, start + BLOCK) for start in range(0, self.n, BLOCK)]

    def point(self, alpha: float) -> Array:
        z = np.empty(self.n)
        for block in self._blocks():
            piece = np.multiply(self.d[block], alpha, z[block])
            piece += self.x[block]
        return z

    def advance(self, alpha: float, g_new: Array) -> tuple[float, list[float]]:
        gg, with_y = 0.0, np.zeros(3)
        for block in self._blocks():
            rows = self._step_rows[:, block]
            y, g, d = rows
            x, new, scratch = self.x[block], g_new[block], self._scratch[: y.size]
            x += np.multiply(d, alpha, scratch)
            if self.g_old is not None:
                self.g_old[block] = g
            if g_new is self.y:
                scratch[:] = new
                new = scratch
            np.subtract(new, g, y)
            g[:] = new
            gg += g.dot(g)
            with_y += rows @ y
        return float(gg), with_y.tolist()

    def combine(self, weights: tuple[float, ...], keep: float | None = None) -> float:
        self._weights[: len(weights)] = weights
        dd = 0.0
        for block in self._blocks():
            rows = self.rows[:, block]
            new = np.matmul(self._weights, rows, self._scratch[: rows.shape[1]])
            if keep is not None:
                np.multiply(rows[2], keep, rows[3])
                rows[4] = rows[0]
            rows[2] = new
            dd += new.dot(new)
        return float(dd)

    def add(self, target: Array, factor: float, v: Array) -> None:
        for block in self._blocks():
            piece = target[block]
            piece += np.multiply(v[block], factor, self._scratch[: piece.size])


def workspace(x: Array, *, g_old: bool = False, memory: bool = False) -> Workspace:
    """A workspace that takes x over."""
    return (Workspace if x.size <= LONG else LongWorkspace)(x, g_old=g_old, memory=memory)
