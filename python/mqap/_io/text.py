"""Turn a file's bytes into text, however it was saved."""

import codecs
import os

from mqap._io.paths import PathLike as PathLike
from mqap._io.paths import expanded

# The UTF-32 marks come first, since one of them begins with a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_COMPRESSED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ")


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The text of a file, with every line ending in a line feed alone."""
    return decode(expanded(path).read_bytes(), os.fspath(path), encoding)[0]


def decode(
    data: bytes, source: str, encoding: str | None = None, *, partial: bool = False
) -> tuple[str, str]:
    """The text in `data` and the name of its encoding.

    A byte-order mark decides; failing that `encoding`; failing that UTF-16, UTF-8 or Windows-1252,
    whichever fits. With `partial`, the data may stop in the middle of a character.
    """
    if data.startswith(_COMPRESSED):
        raise ValueError(f"{source} is compressed; unpack it first")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    declared = marked or encoding or _unmarked_utf16(data)
    for name in [declared] if declared else ["utf-8", "windows-1252"]:
        try:
            text = _decoder(name).decode(data, final=not partial)
        except UnicodeError as error:
            start = getattr(error, "start", 0)
        else:
            return _tidy(text, source), name
    line = data.count(b"\n", 0, start) + 1
    expected = declared or "UTF-8 or Windows-1252"
    raise ValueError(f"{source}, line {line}: this is not {expected} text; save the file as UTF-8")


def _decoder(name: str) -> codecs.IncrementalDecoder:
    try:
        "a".encode(name)  # Also refuses codecs that are not for text, such as "zip".
    except LookupError:
        raise ValueError(f"unknown text encoding {name!r}") from None
    return codecs.getincrementaldecoder(name)()


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte of UTF-16."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 8 <= len(head) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _tidy(text: str, source: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"{source}, line {line}: binary data where text was expected")
    return text
