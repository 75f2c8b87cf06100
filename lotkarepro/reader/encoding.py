"""From bytes to text, with a warning wherever the letters may have been garbled."""

import codecs
import re
from contextlib import suppress

from lotkarepro._checks import InputError, warn
from lotkarepro.reader.patterns import known

_NOT_CONTROLS = bytes([*range(9, 14), *range(32, 256)])
_MOST_CONTROLS = 0.001  # text may hold a stray one, where one random byte in ten is one
_STRAY = re.compile("[\udc80-\udcff]")  # how Python keeps a byte that is not UTF-8
_OTHERS = ("cp1250", "cp1251", "shift_jis")


def decode(data: bytes, encoding: str | None) -> str:
    """The text of a file, with one kind of line end."""
    name = encoding or _declared(data)
    try:
        text = data.decode(name) if name else _undeclared(data)
    except UnicodeError:
        text = "\0"
    except LookupError:
        raise InputError(f"encoding={name!r} is not a known text encoding") from None
    text = text.replace("\ufeff", "").replace("\u200b", "")
    if "\x1a" in text[-3:]:  # how DOS ended a file
        text = text.rstrip("\x1a\r\n")
    controls = len(text.encode(errors="ignore").translate(None, _NOT_CONTROLS))
    if "\0" in text or "\x1f" in text or controls > _MOST_CONTROLS * len(text):
        raise InputError(
            f"this is neither an xlsx workbook nor text in {name or 'utf-8 or cp1252'}; "
            "if it is text in another encoding, name that with encoding="
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _declared(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 4 * data[:1000].count(0) > len(data[:1000]):  # UTF-16 has a zero in each plain letter
        return "utf-16-le" if data[1:1000:2].count(0) > data[:1000:2].count(0) else "utf-16-be"
    return None


def _undeclared(data: bytes) -> str:
    """UTF-8 if it is marked so or most bytes beyond ASCII suit it, or else Windows-1252."""
    with suppress(UnicodeError):
        return data.decode("utf-8")
    strays = len(data) - len(data.decode("utf-8", "ignore").encode())
    beyond_ascii = len(data) - len(data.decode("ascii", "ignore"))
    if data.startswith(codecs.BOM_UTF8) or 3 * strays <= beyond_ascii:
        text = data.decode("utf-8", "surrogateescape")
        line = _STRAY.split(text, maxsplit=1)[0].count("\n") + 1
        warn(
            f"the file was read as UTF-8, but line {line} has a byte that is not: it became �. "
            "Correct it, or pass encoding= if the file is in another encoding"
        )
        return _STRAY.sub("�", text)
    text = data.decode("cp1252")
    if (odd := known.NOT_WESTERN.search(text)) and b"\0" not in data:
        before = re.split(rb"[\0-/;]", data[max(odd.start() - 12, 0) : odd.start()])[-1]
        word = before + re.split(rb"[\0-/;]", data[odd.start() : odd.start() + 12])[0]
        others = ", ".join(f"{word.decode(name, 'replace')!r} in {name}" for name in _OTHERS)
        warn(
            "the file is not in UTF-8 and was read as Windows-1252, which may have garbled "
            f"it: {word.decode('cp1252')!r} would be {others}. Name its encoding, as in "
            "encoding='cp1250', or pass encoding='cp1252' if the letters are right"
        )
    return text
