"""Functions with a tridiagonal Hessian: sums over neighbours."""

import numpy as np

from ..arithmetic import Arithmetic, Vector
from ..definition import Objective, Value


def tridia(m: Arithmetic, n: int) -> Objective:
    """(x_1 - 1)^2 + sum_(i>=2) i (2 x_i - x_(i-1))^2"""
    w = 2 * m.count(2, n)

    def fg(x: Vector) -> Value:
        g = x + x
        r = g[1:] - x[:-1]
        wr = w * r
        first = x[0] - 1
        g[0] = 2 * first
        np.add(wr, wr, out=g[1:])
        g[:-1] -= wr
        return first * first + (wr @ r) / 2, g

    return fg
