"""Which edition of the book this is, and how to cite an entry of it."""

from base64 import urlsafe_b64encode
from functools import cache
from hashlib import new
from importlib.metadata import files

from lotkarepro import __version__, _sources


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
    changed = ", with changed sources" * found.endswith("+")
    return f"lotkarepro {__version__} (commit {found[:7]}{changed})"
