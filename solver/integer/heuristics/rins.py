"""RINS: the points that agree with the incumbent wherever the LP point does (Danna, Rothberg and Le Pape 2005)."""

import numpy as np

from halfspace.solver.arrays import Floats
from halfspace.solver.integer.constants import WHOLE
from halfspace.solver.integer.heuristics.neighbourhoods import Neighbourhood


def rins(box: Neighbourhood, point: Floats, incumbent: Floats | None, share: float) -> bool:
    """If too few agree, those that nearly do are fixed too. If many do, some are left free."""
    if incumbent is None:
        return False
    integers = np.asarray(box.node.relaxation.integers)
    distance = abs(point - incumbent)[integers]
    noise = np.random.default_rng(box.node.clock.work).random(len(integers))
    price = abs(np.asarray(box.node.relaxation.price)[integers])
    order = integers[np.lexsort((-price * noise, np.where(distance > WHOLE, distance, 0.0)))]
    whole = np.round(incumbent)
    box.confine(order, whole, whole, min(max(share, (distance <= WHOLE).mean() - 0.05), 0.99))
    return True
