"""Where the book's sources are: inside an installed wheel, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

ROOT = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent


def notebook(key: str) -> Path:
    """The notebook of the paper with this key."""
    found = sorted(ROOT.glob(f"notebooks/{key}_*.md"))
    if len(found) != 1:
        raise FileNotFoundError(f"{key} needs one notebook, notebooks/{key}_<topic>.md")
    return found[0]
