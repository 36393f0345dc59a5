"""The interior-point method, and the crossover from its solution to a vertex."""

from solver.interior.method import InteriorPoint
from solver.interior.vertex import crossover

__all__ = ["InteriorPoint", "crossover"]
