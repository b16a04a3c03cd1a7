"""Functions of More, Garbow and Hillstrom."""

from .definition import EVEN, Definition, only, repeat
from .functions import blocks

ENTRIES = (
    Definition("mgh/rosenbrock", blocks.rosenbrock, repeat("-1.2", 1), EVEN, 0, default_n=2),
    Definition("mgh/beale", blocks.beale, repeat(1), only(2), 0),
    Definition("mgh/freudenstein-roth", blocks.freudenstein_roth, repeat("0.5", -2), only(2), 0),
)
UNAVAILABLE: dict[str, str] = {}
