"""Andrei's collection of unconstrained test functions."""

from .definition import EVEN, FOURS, Definition, repeat
from .functions import blocks, diagonal

ENTRIES = (
    Definition("andrei/extended-rosenbrock", blocks.rosenbrock, repeat("-1.2", 1), EVEN, 0),
    Definition("andrei/extended-white-holst", blocks.white_holst, repeat("-1.2", 1), EVEN, 0),
    Definition("andrei/extended-powell", blocks.powell, repeat(3, -1, 0, 1), FOURS, 0),
    Definition("andrei/raydan-1", diagonal.raydan_1, repeat(1), minimum=lambda n: n * (n + 1) / 20),
    Definition("andrei/diagonal-2", diagonal.diagonal_2, lambda m, n: 1 / m.count(1, n)),
    Definition("andrei/quadratic-qf1", diagonal.qf1, repeat(1), aliases=("qf1",)),
)
UNAVAILABLE: dict[str, str] = {}
UNAVAILABLE_ALIASES: dict[str, tuple[str, ...]] = {}
