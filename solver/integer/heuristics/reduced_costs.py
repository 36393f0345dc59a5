"""The points that leave the columns with the largest reduced costs at their bounds, as a good incumbent would."""

import numpy as np

from halfspace.solver.arrays import Floats
from halfspace.solver.integer.heuristics.neighbourhoods import Neighbourhood

LEAST_PRICE = 1e-5


def reduced_costs(box: Neighbourhood, point: Floats, incumbent: Floats | None, share: float) -> bool:
    integers = np.asarray(box.node.relaxation.integers)
    price = abs(np.asarray(box.node.relaxation.price)[integers])
    order = integers[np.argsort(-price, kind="stable")[: np.count_nonzero(price > LEAST_PRICE)]]
    whole = np.round(point)
    box.confine(order, whole, whole, share)
    return True
