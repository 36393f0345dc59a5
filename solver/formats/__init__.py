"""Reading and writing models: MPS, CPLEX-LP and the four JSON forms."""

from solver.formats.compression import decompress
from solver.formats.hints import did_you_mean, nearest
from solver.formats.json_reader import parse_json, problem_from_json
from solver.formats.limits import Limits
from solver.formats.reading import read
from solver.formats.writing import dumps, write

__all__ = [
    "Limits",
    "decompress",
    "did_you_mean",
    "dumps",
    "nearest",
    "parse_json",
    "problem_from_json",
    "read",
    "write",
]
