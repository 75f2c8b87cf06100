"""The largest files that the reader takes."""

from lotkarepro._checks import InputError

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_LINES = 2_000_000
MAX_CELLS = 10_000_000
# Not to be exported by `reader`: the recipes of release 1.0.0 stop at a limit that they do
# not know.
MAX_COLUMNS = 50_000


def within(size: int, limit: int, unit: str) -> None:
    """Refuse a file that has more than `limit` of something."""
    if size > limit:
        raise InputError(
            f"the file is above the limit of {limit:,} {unit}; save the part that you need"
        )
