"""Reading and writing files, with errors that name the file."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from petri.errors import InputError

FilePath = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Put the file's name on any input error that does not have one yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or str(path)
        raise


def read_bytes(path: FilePath) -> bytes:
    """The content of a file that must not be empty."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}", file=str(path)) from None
    if not content.strip():
        raise InputError("the file is empty", file=str(path))
    return content


def read_text(path: FilePath) -> str:
    """The text of a file, with line ends as newlines."""
    with naming(path):
        return decode(read_bytes(path)).replace("\r\n", "\n").replace("\r", "\n")


def decode(content: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32; failing those, from Windows-1252, which Western editors still save."""
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content:
        encodings = ["utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if "\0" not in text:
                return text
    raise InputError("this is not a text file in a known encoding; save it as UTF-8")


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old content in place."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # A pipe or a device cannot be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"cannot be written: {(error.strerror or str(error)).lower()}", file=str(path)) from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: FilePath) -> None:
    """Refuse a target that cannot be written, before any time is spent on its content."""
    target = Path(path)
    if target.is_dir():
        raise InputError("cannot be written: it is a folder", file=str(path))
    if not target.parent.is_dir():
        raise InputError(f"cannot be written: the folder {target.parent} does not exist", file=str(path))
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError("cannot be written: permission denied", file=str(path))


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal or break XML."""
    if text.isprintable():
        return text
    return "".join(ascii(letter)[1:-1] if _is_control(letter) else letter for letter in text)


def _is_control(letter: str) -> bool:
    code = ord(letter)
    return (code < 32 and letter != "\n") or 127 <= code < 160 or 0xD800 <= code < 0xE000 or code in (0xFFFE, 0xFFFF)
