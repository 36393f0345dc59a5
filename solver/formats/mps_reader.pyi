from halfspace.solver.formats.limits import Limits
from halfspace.solver.problem import Problem

def read_mps(text: bytes, relax_integrality: bool, limits: Limits) -> Problem: ...
