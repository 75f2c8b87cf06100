"""Hatch build hook: choose a wheel's files, and put the commit into the package."""

import os
import runpy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def path_line(folder: Path) -> str:
    """A ``.pth`` file's line, in ASCII: Python 3.11 reads it in the locale's encoding."""
    if str(folder).isascii():
        return str(folder)
    return f"import os, sys; sys.path.append(os.fsdecode({os.fsencode(folder)!r}))"


class PackageBook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root, included = Path(self.root), build_data["force_include"]
        self._scratch = TemporaryDirectory()

        def add(name: str, text: str) -> None:
            path = Path(self._scratch.name, Path(name).name)
            path.write_text(text, "ascii")
            included[str(path)] = name

        if version == "editable":  # reads the checkout itself; a copy would go stale
            add("lotkarepro.pth", path_line(root) + "\n")
            return
        sources = runpy.run_path(str(root / "lotkarepro" / "_sources.py"))
        add(f"lotkarepro/{sources['STAMP']}", sources["commit"]() or "")
        if self.target_name == "wheel":
            for name, path in sources["files"]().items():
                inside = name.startswith("lotkarepro/")
                included[str(path)] = name if inside else f"lotkarepro/_book/{name}"
