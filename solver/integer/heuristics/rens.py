"""RENS: the roundings of the LP point (Berthold 2014)."""

import numpy as np

from halfspace.solver.arrays import Floats
from halfspace.solver.integer.constants import WHOLE
from halfspace.solver.integer.heuristics.neighbourhoods import Neighbourhood


def rens(box: Neighbourhood, point: Floats, incumbent: Floats | None, share: float) -> bool:
    """Confine the box, and return whether it is worth a search. `share` of the integers are meant to be fixed."""
    integers = np.asarray(box.node.relaxation.integers)
    dearest = integers[np.argsort(-abs(np.asarray(box.node.relaxation.price)[integers]), kind="stable")]
    box.confine(dearest, np.floor(point + WHOLE), np.ceil(point - WHOLE), max(share, 0.9))
    return box.deepen(share)
