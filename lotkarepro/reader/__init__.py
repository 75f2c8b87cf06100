"""Read a table from a file as people really save it, or say what is in doubt.

`encoding` and `text`, or `xlsx`, turn bytes into rows. `layout` finds the table among them,
with `header` to choose its names and `rows` to say what a row looks like. `frame` parts the
table into named columns. `cells` says what one cell may mean, and `columns` settles it. `bulk`
hands most of a long file to pandas. The words that they know are in ``patterns.toml``.
"""

from lotkarepro.reader._read import read_table
from lotkarepro.reader.limits import MAX_BYTES, MAX_CELLS, MAX_LINES, MAX_UNPACKED_BYTES

__all__ = ["MAX_BYTES", "MAX_CELLS", "MAX_LINES", "MAX_UNPACKED_BYTES", "read_table"]
