"""`halfspace solve`: one model, in this process or on a server.

Everything heavy is imported on use, so that `--help` answers at once.
"""

import argparse
import os
import sys
from dataclasses import fields
from typing import Any, Literal, get_args, get_origin

from halfspace.app.cli.solve.outcome import EXIT_FOR_STATUS, CommandError, Exit
from halfspace.app.cli.solve.terminal import printable
from halfspace.solver.options import ALGORITHM_ALIASES, Options

__all__ = ["add_arguments", "run"]

_EPILOG = (
    "Exit status: 0 optimal, 1 failure, 2 bad input, 3 infeasible, 4 unbounded, 5 stopped without a verdict, "
    "130 interrupted. A server's key is read from HALFSPACE_API_KEY."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("file", metavar="FILE", help="An LP, MPS or JSON model, or - for standard input.")
    parser.add_argument("--url", help="Solve on this server instead of in this process.")
    parser.add_argument("--json", action="store_true", help="Print the solution as the API gives it.")
    parser.add_argument("--all", action="store_true", help="Report every variable and constraint.")
    parser.add_argument("--log", action="store_true", help="Print the solver's log on standard error.")
    group = parser.add_argument_group("solver options")
    for option in fields(Options):
        default = ("on" if option.default else "off") if option.type is bool else option.default
        about = option.metadata["description"] + ("" if default is None else f" Default: {default}.")
        # A flag that is left out stays unset, and so does not override the options in a JSON request.
        group.add_argument(_flag(option.name), default=argparse.SUPPRESS, help=about, **_parsing(option.type))


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _parsing(annotation: Any) -> dict[str, Any]:
    if annotation is bool:
        return {"action": argparse.BooleanOptionalAction}
    if get_origin(annotation) is Literal:
        return {"choices": get_args(annotation), "type": lambda text: ALGORITHM_ALIASES.get(text, text)}
    if int in (annotation, *get_args(annotation)):
        return {"type": int, "metavar": "N"}
    return {"type": float, "metavar": "X"}


def run(arguments: argparse.Namespace) -> int:
    """Solve, print the answer on standard output and return the exit status."""
    try:
        return _solve_and_print(arguments)
    except CommandError as error:
        for line in error.lines:
            print(f"halfspace: {printable(line)}", file=sys.stderr)
        return error.exit
    except KeyboardInterrupt:
        print("halfspace: interrupted", file=sys.stderr)
        return Exit.INTERRUPTED


def _solve_and_print(arguments: argparse.Namespace) -> int:
    import json

    from halfspace.app.cli.solve.report import report
    from halfspace.app.cli.solve.source import open_source
    from halfspace.app.cli.solve.terminal import Terminal
    from halfspace.solver.errors import OptionsError

    options = {option.name: getattr(arguments, option.name) for option in fields(Options) if option.name in arguments}
    try:
        Options(**options)
    except OptionsError as error:
        raise CommandError(Exit.BAD_INPUT, f"{_flag(error.option)}: {error.detail}") from None
    source = open_source(arguments.file, options)
    with Terminal(show_log=arguments.log) as terminal:
        if arguments.url:
            from halfspace.app.cli.solve.remote import solve_on_server

            answer = solve_on_server(source, options, terminal, arguments.url)
        else:
            from halfspace.app.cli.solve.local import solve_here

            answer = solve_here(source, options, terminal)
    for warning in answer.warnings:
        print(f"halfspace: warning: {printable(warning)}", file=sys.stderr)
    _print(json.dumps(answer.solution) if arguments.json else report(answer, everything=arguments.all))
    status = answer.solution["status"]
    return Exit.INTERRUPTED if status == "cancelled" and terminal.interrupted else EXIT_FOR_STATUS[status]


def _print(text: str) -> None:
    encoding = sys.stdout.encoding
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
