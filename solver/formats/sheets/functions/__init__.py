"""The worksheet functions that may stand in a formula that depends on decision cells."""

from halfspace.solver.formats.sheets.functions import conditional, logic, lookup, scalars, sums
from halfspace.solver.formats.sheets.functions.registry import FUNCTIONS

__all__ = ["FUNCTIONS", "conditional", "logic", "lookup", "scalars", "sums"]
