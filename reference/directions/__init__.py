"""Every direction, in its paper's symbols and order, with no guard, epsilon or simplification.

Each is a pure function of one step and of the method's parameters, generic in its scalar type.
"""

from .classical import *  # noqa: F403
from .papers import *  # noqa: F403
from .rivals import *  # noqa: F403
from .with_memory import *  # noqa: F403
