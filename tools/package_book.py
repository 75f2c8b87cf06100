"""Hatch build hook: put the commit, and in a wheel the book's sources, into the package."""

import runpy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCES = ("_config.yml", "_toc.yml", "book/**/*", "notebooks/**/*.md")


class PackageBook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # reads the checkout itself; a copy would go stale
            return
        root, included = Path(self.root), build_data["force_include"]
        sources = runpy.run_path(str(root / "lotkarepro" / "_sources.py"))
        self._scratch = TemporaryDirectory()
        stamp = Path(self._scratch.name, sources["STAMP"])
        stamp.write_text(sources["commit"]() or "", "ascii")
        included[str(stamp)] = f"lotkarepro/{stamp.name}"

        for pattern in SOURCES if self.target_name == "wheel" else ():
            for path in root.glob(pattern):
                name = path.relative_to(root).as_posix()
                if path.is_file() and "/." not in name:
                    included[str(path)] = f"lotkarepro/_book/{name}"
