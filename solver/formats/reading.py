"""Bytes in, a problem out: decompress, decode, recognise the format, and hand over to its reader."""

import os
from pathlib import Path

from halfspace.solver.formats.compression import decompress, too_long
from halfspace.solver.formats.detection import dedent_mps, detect
from halfspace.solver.formats.json_reader import read_json
from halfspace.solver.formats.limits import DEFAULT_LIMITS, Limits
from halfspace.solver.formats.lp_reader import read_lp
from halfspace.solver.formats.magnitudes import magnitude_warnings
from halfspace.solver.formats.mps_reader import read_mps
from halfspace.solver.formats.relaxing import relaxed
from halfspace.solver.formats.text import plain_operators, plain_signs, plain_text, to_utf8, without_fence
from halfspace.solver.problem import Problem


def read(
    source: str | os.PathLike[str] | bytes, *, relax_integrality: bool = False, limits: Limits = DEFAULT_LIMITS
) -> Problem:
    """Read a model in MPS, CPLEX-LP or JSON from a path or from a file's bytes.

    Format, compression and encoding are recognised from the content. A refusal is a `ModelError` with a `line`.
    """
    text, warnings = to_utf8(decompress(_content(source, limits), limits))
    text = without_fence(text)
    plain = plain_text(text)
    match detect(plain):
        case "json":
            problem = read_json(text, limits)
        case "mps":
            problem = read_mps(dedent_mps(plain_signs(plain)), relax_integrality, limits)
        case "lp":
            problem = read_lp(plain_operators(plain), relax_integrality, limits)
    problem.warnings = (*warnings, *problem.warnings, *magnitude_warnings(problem))
    return relaxed(problem) if relax_integrality else problem


def _content(source: str | os.PathLike[str] | bytes, limits: Limits) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    path = Path(source)
    if path.stat().st_size > limits.decompressed_bytes:
        raise too_long(limits)
    return path.read_bytes()
