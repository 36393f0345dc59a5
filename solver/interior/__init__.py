"""The interior-point method, and the crossover from its solution to a vertex."""

from solver.interior.method import InteriorPoint

__all__ = ["InteriorPoint"]
