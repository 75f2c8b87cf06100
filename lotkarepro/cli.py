"""The command line: ``lotkarepro check`` and ``lotkarepro build``."""

import argparse
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from lotkarepro import __version__

# What only the `book` extra brings, directly or with one of these.
BOOK_MODULES = (
    "hatchling",
    "ipykernel",
    "jupyter_book",
    "jupytext",
    "matplotlib",
    "nbclient",
    "py_mini_racer",
    "pymort",
    "sphinx_exercise",
    "sphinx-mathjax-offline",
    "sympy",
)


def _say(message: str) -> None:
    sys.stderr.write(f"{message}\n")


def _refuse(message: object, status: int = 2) -> int:
    _say(f"lotkarepro: {message}")
    return status


def _lacks_extra(command: str) -> bool:
    missing = [name for name in BOOK_MODULES if find_spec(name) is None]
    if missing:
        _refuse(
            f"`{command}` needs the book extra ({missing[0]} is missing): install lotkarepro"
            '[book], for example with pip install ".[book]" in a clone'
        )
    return bool(missing)


def _check(arguments: argparse.Namespace) -> int:
    from lotkarepro.ledger import records, scoreboard, transcription

    keys = list(dict.fromkeys(arguments.papers)) or transcription.paper_keys()
    try:
        for key in keys:
            transcription.load(key)
    except transcription.LedgerError as error:
        return _refuse(error)
    if _lacks_extra("check"):
        return 2
    from lotkarepro.ledger.collect import run_all

    runs = run_all(keys, _say)
    ledger = [record for run in runs for record in run.records]
    sys.stdout.write(
        records.to_json(ledger) if arguments.json else scoreboard.as_text(ledger) + "\n"
    )
    faults = [f"{run.key}: {fault}" for run in runs for fault in run.faults]
    _say("\n".join(faults) or "Every verdict matches its pin.")
    return 1 if faults else 0


def _build(arguments: argparse.Namespace) -> int:
    from lotkarepro.site.build import BuildError, build

    if _lacks_extra("build"):
        return 2
    try:
        build(arguments.folder, _say)
    except BuildError as error:
        return _refuse(error, 1)
    print(f"The book is at {arguments.folder.resolve() / 'index.html'}")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lotkarepro",
        description="Recompute five classic papers in population mathematics.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "run the papers' notebooks and print the scoreboard"
    epilog = (
        "Exits with 1 if a verdict departs from its pin or a chapter disagrees with its "
        "apparatus, and with 2 if it cannot start."
    )
    check = commands.add_parser("check", help=about, description=about, epilog=epilog)
    check.add_argument(
        "papers", nargs="*", metavar="PAPER", help="such as hort1992; default: all"
    )
    check.add_argument("--json", action="store_true", help="print every entry, as a JSON list")
    check.set_defaults(run=_check)

    about = "build the book as a web site"
    build = commands.add_parser("build", help=about, description=about)
    build.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("lotkarepro-book"),
        metavar="FOLDER",
        help="default: %(default)s. Files that lotkarepro did not make are never touched",
    )
    build.set_defaults(run=_build)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    arguments = _parser().parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except OSError as error:
        return _refuse(error, 1)
    except KeyboardInterrupt:
        return _refuse("interrupted", 130)
