"""Which edition of the book this is, and the wheel that installs it."""

import shutil
import subprocess
import sys
from base64 import urlsafe_b64encode
from functools import cache
from hashlib import new
from importlib.metadata import files
from pathlib import Path
from tempfile import TemporaryDirectory

from lotkarepro import __version__, _sources

WHEEL = f"lotkarepro-{__version__}-py3-none-any.whl"
INSTALL = f'pip install "{WHEEL}[notebooks,lab]"'


def _edited_since_install() -> bool:
    """Whether a file of an installed wheel is no longer the one that pip recorded."""
    if _sources.ROOT.name != "_book":
        return False
    return any(
        urlsafe_b64encode(new(file.hash.mode, file.read_binary()).digest()).rstrip(b"=")
        != file.hash.value.encode()
        for file in files("lotkarepro") or ()
        if file.hash and file.parts[0] == "lotkarepro"
    )


@cache
def commit() -> str | None:
    """The commit of the sources, with a ``+`` if they have changed since."""
    found = _sources.commit()
    return f"{found.rstrip('+')}+" if found and _edited_since_install() else found


def name() -> str:
    """The version and the commit, in words."""
    found = commit()
    if found is None:
        return f"lotkarepro {__version__} (built from unknown sources)"
    changed = ", with changed sources" if found.endswith("+") else ""
    return f"lotkarepro {__version__} (commit {found[:7]}{changed})"


def write_wheel(folder: Path) -> None:
    """Build this edition's wheel, from a checkout or from an installed wheel."""
    with TemporaryDirectory() as project:
        for file, path in _sources.files().items():
            Path(project, file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, Path(project, file))
        Path(project, "lotkarepro", _sources.STAMP).write_text(commit() or "", "ascii")
        command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
        subprocess.run(command, cwd=project, check=True, stdout=subprocess.DEVNULL)
        shutil.copyfile(Path(project, "dist", WHEEL), folder / WHEEL)
