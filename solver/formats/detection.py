"""Tell a text's format from how it begins, and say what it is when it is none of ours."""

import re
from typing import Literal

from halfspace.solver.errors import ModelError
from halfspace.solver.formats.hints import quote
from halfspace.solver.formats.text import line_at

Format = Literal["json", "mps", "lp"]

LP_SOLVE = (
    "this is lp_solve's syntax, not CPLEX-LP; convert the file with `lp_solve -S3 -parse model.lp -wfmps model.mps`"
)

_PREAMBLE = re.compile(rb"(?:\s++|[*\\][^\n]*+)*+")
# JSON has no comments, but its reader is the one to say so.
_JSON = re.compile(rb"(?s)(?:\s++|(?://|#)[^\n]*+|/\*(?>.*?\*/))*+[{\[]")
_MPS = re.compile(rb"(?i)(?:name|rows|objsense?|objname|columns|endata)(?!\S)")
_MPS_BODY = re.compile(rb"(?im)^\s*(?:rows|objsense?|objname|endata|\*)")
_LP = re.compile(rb"(?i)(?:max|min)(?:imi[sz]e|imum)?(?![\w.])([ \t]*:)?")
_CONSTRAINTS = re.compile(rb"(?i)(?:subject\s+to|such\s+that|st|s\.t\.|bounds)(?!\S)")
_ENDS_IN_SEMICOLON = re.compile(rb";[ \t]*$", re.MULTILINE)
_TABLE = re.compile(rb"sep=.\n|[^\n]*?([,;\t])[^\n]*+\n[^\n]*?\1")


def detect(text: bytes) -> Format:
    preamble = _PREAMBLE.match(text)
    start = preamble.end() if preamble else 0
    head = text[start : start + 2000]
    if _JSON.match(head):
        return "json"
    if _MPS.match(head) and (_MPS_BODY.search(head) or not _TABLE.match(head)):
        return "mps"
    sense = _LP.match(head)
    if sense and not sense[1]:
        return "lp"
    first = quote(head.partition(b"\n")[0].decode(errors="replace"))
    if not head:
        detail = "the file holds only comments" if text.strip() else "the file is empty"
    elif head.startswith((b"/*", b"//")) or (sense and _ENDS_IN_SEMICOLON.search(head)):
        detail = LP_SOLVE
    elif sense:
        detail = "a colon after the sense is lp_solve's syntax; in CPLEX-LP write `Maximize` or `Minimize` without it"
    elif _CONSTRAINTS.match(head):
        detail = "an LP file opens with its objective: put `Minimize` or `Maximize` first"
    elif head.startswith(b"<"):
        detail = "this is HTML or XML, not a model; if it was downloaded, fetch the raw file"
    elif _TABLE.match(head) and not _ENDS_IN_SEMICOLON.search(head):
        detail = f"{first} looks like a table from a spreadsheet; state the model as MPS, CPLEX-LP or JSON"
    else:
        detail = f"{first} opens no known format: MPS starts with NAME, LP with Minimize or Maximize, JSON with {{"
    raise ModelError(detail, line=line_at(text, start))


def dedent_mps(text: bytes) -> bytes:
    """Remove an indent that the first header has too, as in a model pasted from a page or a program."""
    preamble = _PREAMBLE.match(text)
    start = preamble.end() if preamble else 0
    indent = text[text.rfind(b"\n", 0, start) + 1 : start]
    return text.removeprefix(indent).replace(b"\n" + indent, b"\n") if indent else text
