"""Reading and writing models: MPS, CPLEX-LP and the four JSON forms."""

from halfspace.solver.formats.compression import decompress
from halfspace.solver.formats.hints import did_you_mean, nearest, spell_options
from halfspace.solver.formats.json_reader import parse_json, problem_from_json
from halfspace.solver.formats.limits import Limits
from halfspace.solver.formats.reading import read
from halfspace.solver.formats.writing import dumps, write

__all__ = [
    "Limits",
    "decompress",
    "did_you_mean",
    "dumps",
    "nearest",
    "parse_json",
    "problem_from_json",
    "read",
    "spell_options",
    "write",
]
