"""From a path to bytes, and from bytes to text with plain line ends."""

import codecs
import re
import stat
from contextlib import suppress
from pathlib import Path

from erbench.errors import InputError, suggest
from erbench.instance.readers.formats.unsupported import refuse_unsupported
from erbench.instance.readers.limits import check_bytes
from erbench.instance.readers.problems import quoted, warn

ZIP = b"PK\x03\x04"
HDF5 = b"\x89HDF"
HEAD_BYTES = 256_000
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_REMEDY = 'save it as UTF-8, or set network.encoding, for example to "cp1250"'


def read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is not a file.")
        check_bytes(path, status.st_size)
        return path.read_bytes()
    except FileNotFoundError:
        beside = [other.name for other in path.parent.glob("*")]
        raise InputError(f"{path}: there is no such file.{suggest(path.name, beside)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}.") from None


def decode(data: bytes, source: object, code_page: str | None = None, remedy: str = _REMEDY) -> str:
    """``code_page`` is for bytes that are not Unicode, which never say what they are."""
    refuse_unsupported(data, source)
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(f"{source}, line {line}: broken {encoding.upper()}. Is it cut short?") from None
        text = _decode_code_page(data, source, code_page, error.start, remedy)
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}, line {line}: a zero byte. This is not a text file, or it is damaged.")
    if not text.isascii():
        text = re.sub("[\ufeff\u200b\u200e\u200f]", "", text)  # marks that nobody can see
    return re.sub("\r+\n?", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n").replace("\r", "\n")


def first_text(head: bytes, path: Path, code_page: str | None) -> str:
    """Most headings are plain letters, so any code page shows them. The head may end within a character."""
    if len(head) >= HEAD_BYTES:
        for cut in (1, 2, 3):
            with suppress(InputError):
                return decode(head[:-cut], path, code_page or "latin-1")
    return decode(head, path, code_page or "latin-1")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and Latin letter.
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 > low.count(0):
            return encoding
    return None


def _decode_code_page(data: bytes, source: object, code_page: str | None, first: int, remedy: str) -> str:
    line = data.count(b"\n", 0, first) + 1
    if code_page is None and "\0" not in (kept := data.decode("utf-8", "ignore")) and not kept.isascii():
        raise InputError(
            f"{source}, line {line}: this line is not UTF-8, although others seem to be: {remedy}."
        )
    with suppress(UnicodeError):
        text = data.decode(code_page or "cp1252")
        if code_page is None and "\0" not in text:
            sample = text[max(text.rfind("\n", 0, first) + 1, first - 20) : first + 20].splitlines()[0]
            warn(
                f"{source} is not UTF-8 and was read as Windows-1252, so line {line} has {quoted(sample)}. "
                f"If that is wrong, {remedy}."
            )
        return text
    raise InputError(f"{source}, line {line}: neither UTF-8 nor {code_page or 'Windows-1252'}: {remedy}.")
