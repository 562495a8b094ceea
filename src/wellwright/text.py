"""Text files as people and Windows save them."""

import codecs
from pathlib import Path

from wellwright.errors import Fault, InputError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Without a mark, the zero bytes of the first characters give a wide encoding away.
_ZERO_BYTES: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}


def read_text(path: Path, max_bytes: int = 2**31) -> str:
    """The file's text with "\\n" line ends. Raises InputError if it cannot be read."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(Fault(path, None, "this is not a file. Give the path of a file."))
        if path.stat().st_size > max_bytes:
            message = f"the file is larger than the limit of {max_bytes:,} bytes. Check the path."
            raise InputError(Fault(path, None, message))
        text = decode(path.read_bytes())
    except OSError as error:
        message = f"cannot read the file: {error.strerror}. Check the path."
        raise InputError(Fault(path, None, message)) from None
    if (zero := text.find("\0")) >= 0:
        message = "this is a binary file, or a damaged one. Give a text file."
        raise InputError(Fault(path, text.count("\n", 0, zero) + 1, message))
    return text


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; otherwise Windows-1252."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if wide := marked or _ZERO_BYTES.get(tuple(byte == 0 for byte in data[:4])):
        text = data.decode(wide, errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:  # byte by byte, as a file may have been through several editors
            text = data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
    # Files that were joined have marks in the middle, and DOS ended a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text
