"""Install packages into a virtual environment: with uv, or with pip if uv cannot.

Usage: ``python tools/install.py VENV ARGUMENT...``, with the arguments of ``pip install``.
uv is some ten times faster, but does not read pip's settings, such as a mirror's address.
"""

import subprocess
import sys
import venv
from pathlib import Path

LOCK = Path(__file__).parent.parent / "requirements.lock"


def install(folder: Path, arguments: list[str]) -> bool:
    python = str(folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python"))
    if not Path(python).exists():
        venv.create(folder, with_pip=True, symlinks=sys.platform != "win32")

    def works(*command: str) -> bool:
        return subprocess.run([python, "-m", *command], check=False).returncode == 0

    has_uv = any(folder.glob("*/uv")) or works("pip", "install", "-q", "-c", str(LOCK), "uv")
    if has_uv and works("uv", "pip", "install", "-q", "--python", python, *arguments):
        return True
    print("uv could not install the packages. Trying pip, which takes longer.", flush=True)
    return works("pip", "install", "-q", "--no-compile", *arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before any environment exists)
        sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11")
    sys.exit(not install(Path(sys.argv[1]), sys.argv[2:]))
