"""A performance profile (Dolan and Moré 2002) as SVG: the share of problems solved within a factor of the fastest."""

import math
from typing import Any

from bench.report import charged, is_right

WIDTH, HEIGHT = 760, 400
LEFT, RIGHT, TOP, BOTTOM = 60, 600, 20, 345
DOUBLINGS = 6
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


def draw(problems: list[dict[str, Any]], contenders: list[str]) -> str:
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" '
        'font-family="sans-serif" font-size="13">',
        f"<title>Performance profile on {len(problems)} problems</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        *_axes(len(problems)),
    ]
    fastest = [min(charged(problem, who) for who in contenders) for problem in problems]
    for number, who in enumerate(contenders):
        pairs = zip(problems, fastest, strict=True)
        factors = sorted(charged(problem, who) / best for problem, best in pairs if is_right(problem, who))
        path = f"M{LEFT} {_y(factors.count(1.0) / len(problems))}"
        for solved, factor in enumerate(factors, 1):
            if 1.0 < factor <= 2**DOUBLINGS:
                path += f"H{_x(factor)}V{_y(solved / len(problems))}"
        dashes = ' stroke-dasharray="6 3"' if number >= len(COLOURS) else ""
        stroke = f'fill="none" stroke="{COLOURS[number % len(COLOURS)]}" stroke-width="{2 if number else 3}"{dashes}'
        legend = TOP + 10 + 22 * number
        parts.append(f'<path d="{path}H{RIGHT}M{RIGHT + 14} {legend}h24" {stroke}/>')
        parts.append(_text(RIGHT + 44, legend + 4, "Halfspace" if who == "auto" else who, "start"))
    return "\n".join([*parts, "</svg>\n"])


def _axes(problems: int) -> list[str]:
    parts = []
    for factor in (2**doubling for doubling in range(DOUBLINGS + 1)):
        parts.append(f'<path d="M{_x(factor)} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(_text(_x(factor), BOTTOM + 18, str(factor), "middle"))
    for share in (0.0, 0.25, 0.5, 0.75, 1.0):
        parts.append(f'<path d="M{LEFT} {_y(share)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(_text(LEFT - 8, _y(share) + 4, f"{share:.0%}", "end"))
    caption = f"Share of {problems} problems solved within this multiple of the fastest solver's time"
    return [*parts, _text((LEFT + RIGHT) / 2, BOTTOM + 42, caption, "middle")]


def _x(factor: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * math.log2(factor) / DOUBLINGS, 1)


def _y(share: float) -> float:
    return round(BOTTOM - (BOTTOM - TOP) * share, 1)


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'
