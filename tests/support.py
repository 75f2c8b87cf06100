"""What the tests of the book share: running commands, and a scratch copy of the project."""

import ast
import json
import os
import shutil
import subprocess
import sys
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(ROOT.glob("notebooks/**/*.md"))
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
PAGES = [TOC["root"], *(c["file"] for part in TOC["parts"] for c in part["chapters"])]

CHAPTERS = sorted(ROOT.glob("notebooks/*[0-9]_*.md"))
TRIALS = sorted(ROOT.glob("notebooks/trials/*.md"))

# Each release's commit, and the number of entries in its ledger.
RELEASES = {"1.0.0": ("f2b361f", 787), "1.1.0": ("03c8051", 789)}

# Tests with this mark run in one process, which therefore collects the ledger only once.
WITH_LEDGER = [pytest.mark.slow, pytest.mark.xdist_group("ledger")]

_SKEW = """

def _skewed(function):
    import dataclasses
    from numpy import ndarray

    def scale(value):
        if not dataclasses.is_dataclass(value):
            return value * {factor!r}
        numbers = {{k: v for k, v in vars(value).items() if isinstance(v, float | ndarray)}}
        return dataclasses.replace(value, **{{k: scale(v) for k, v in numbers.items()}})

    return lambda *arguments, **options: scale(function(*arguments, **options))


{name} = _skewed({name})
"""


def released(release, name):
    """What a release had of one kind: its names, ledger, anchors, notebooks or readings."""
    return json.loads((ROOT / f"tests/released/{release}/{name}.json").read_text("utf-8"))


def code_lines(code):
    """How many lines are not blank, a comment or a docstring."""
    texts = [
        node
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)
    ]
    prose = {number for text in texts for number in range(text.lineno, text.end_lineno + 1)}
    lines = enumerate(map(str.strip, code.splitlines()), start=1)
    return sum(line[:1] not in ("", "#") and number not in prose for number, line in lines)


def run(*command, cwd, **variables):
    environment = os.environ | variables
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def python(*arguments, cwd, **variables):
    return run(sys.executable, *arguments, cwd=cwd, **variables)


def moved(entry, units):
    """A printed number, off by so many units in its last place."""
    step = Decimal(repr(entry.unit)).normalize()
    return f"{Decimal(entry.printed) + units * step:f}"


class Copy:
    """The project's sources in another folder. Commands run there use its package."""

    def __init__(self, root):
        self.root = root
        for name in ("lotkarepro", "notebooks", "book", "tools"):
            shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns(".*"))
        for name in ("Makefile", "_config.yml", "_toc.yml", "pyproject.toml", "README.md"):
            shutil.copy(ROOT / name, root)

    def read(self, name):
        return (self.root / name).read_text("utf-8")

    def write(self, name, text):
        (self.root / name).write_text(text, "utf-8")

    def append(self, name, text):
        self.write(name, self.read(name) + text)

    def edit(self, name, old, new):
        text = self.read(name)
        assert old in text, f"{name} has no {old!r} to change"
        self.write(name, text.replace(old, new, 1))

    def misprint(self, key, place, item, printed):
        """Give an entry another printed value, however the transcription lays it out."""
        place, item, printed = map(json.dumps, (place, item, printed))
        block = f"\n[[place.{place}.set]]\nitems = [{item}]\nprinted = {printed}\n"
        self.append(f"lotkarepro/papers/{key}.toml", block)

    def skew(self, function, factor):
        """Multiply what a public function returns, however and wherever it is written."""
        module, name = function.split(".")
        path = Path(import_module(f"lotkarepro.{module}").__file__).relative_to(ROOT)
        self.append(path, _SKEW.format(name=name, factor=factor))

    def python(self, *arguments):
        return python(*arguments, cwd=self.root, PYTHONPATH=str(self.root))

    def check(self, *arguments):
        return self.python("-m", "lotkarepro", "check", *arguments)

    def nbval(self, name):
        return self.python("-m", "pytest", "--nbval", "--nbval-current-env", name)

    def make(self, target):
        """Run a make target with the running environment in place of a new one."""
        settings = (f"BIN={Path(sys.executable).parent}", "READY=ready", "--old-file=ready")
        return run("make", target, *settings, cwd=self.root, PYTHONPATH=str(self.root))
