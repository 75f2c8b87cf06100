"""Where the book's sources are: inside an installed wheel, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

ROOT = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent

# Notebooks run side by side on small arrays, where threads in the linear algebra only
# compete. A single thread also adds in the same order every time.
KERNEL_SETTINGS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def notebook(key: str) -> Path:
    """The notebook of the paper with this key."""
    found = sorted(ROOT.glob(f"notebooks/{key}_*.md"))
    if len(found) != 1:
        raise FileNotFoundError(f"{key} needs one notebook, notebooks/{key}_<topic>.md")
    return found[0]
