"""What the tests of the book share: running commands, and a scratch copy of the project."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.md"))


def run(*command, cwd, **variables):
    environment = os.environ | variables
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def python(*arguments, cwd, **variables):
    return run(sys.executable, *arguments, cwd=cwd, **variables)


class Copy:
    """The project's sources in another folder. Commands run there use its package."""

    def __init__(self, root):
        self.root = root
        for name in ("lotkarepro", "notebooks", "book", "tools"):
            shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns(".*"))
        for name in ("Makefile", "_config.yml", "_toc.yml", "pyproject.toml"):
            shutil.copy(ROOT / name, root)

    def read(self, name):
        return (self.root / name).read_text("utf-8")

    def write(self, name, text):
        (self.root / name).write_text(text, "utf-8")

    def edit(self, name, old, new):
        text = self.read(name)
        assert old in text, f"{name} has no {old!r} to change"
        self.write(name, text.replace(old, new, 1))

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
