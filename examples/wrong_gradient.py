"""A function with a slip in its gradient: `tercet debug examples/wrong_gradient.py:fg`."""

import math

x0 = [1.0, 1.0, 1.0]


def fg(x):
    f = math.exp(x[0]) - x[0] + (x[1] - 2) ** 4 + x[1] * x[2] + x[2] ** 2
    g = [math.exp(x[0]) - 1, 4 * (x[1] - 2) ** 3 + x[2], x[1] + x[2]]  # the last lacks a factor 2
    return f, g
