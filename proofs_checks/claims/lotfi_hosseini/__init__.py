"""The claims of the paper on Lotfi and Hosseini's TMLS-DL, in its order."""

from . import convergence, direction, rate

CLAIMS = [*direction.paper.claims, *convergence.paper.claims, *rate.paper.claims]
