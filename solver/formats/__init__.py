"""Reading and writing models."""

from solver.formats.compression import decompress
from solver.formats.hints import did_you_mean, nearest
from solver.formats.limits import Limits
from solver.formats.reading import read

__all__ = ["Limits", "decompress", "did_you_mean", "nearest", "read"]
