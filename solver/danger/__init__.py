"""Nobody may be at a node or on a link during its danger: a layer round any method.

closing        the rule as a plain network whose entrances close, and the way back
caught         who is caught, and a problem without them
trap           the part of the network from which not everyone is sure to get out
rescue         where some must stay behind, leaving those whom no hazard reaches
layer          solving with all of these
latest_order   how much later each zone could be told to go
"""

from solver.danger.caught import with_caught
from solver.danger.closing import closed_problem, has_danger

__all__ = ["closed_problem", "has_danger", "with_caught"]
