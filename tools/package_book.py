"""Hatch build hook: put the book's sources into the wheel, as ``lotkarepro/_book``."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCES = ("_config.yml", "_toc.yml", "book/**/*", "notebooks/*.md")


class PackageBook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # reads the checkout itself; a copy would go stale
            return
        root = Path(self.root)
        for pattern in SOURCES:
            for path in root.glob(pattern):
                name = path.relative_to(root).as_posix()
                if path.is_file() and "/." not in name:
                    build_data["force_include"][str(path)] = f"lotkarepro/_book/{name}"
