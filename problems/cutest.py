"""Functions of the CUTEst collection."""

from .definition import Definition, Sizes, repeat
from .functions import arrowheads, chains
from .functions.dixmaan import LETTERS, dixmaan

ENTRIES = (
    Definition("cutest/tridia", chains.tridia, repeat(1), Sizes(2), 0),
    Definition("cutest/liarwhd", arrowheads.liarwhd, repeat(4), minimum=0),
    *(Definition(f"cutest/dixmaan{c}", dixmaan(c), repeat(2), Sizes(3, 3), 1) for c in LETTERS),
)
