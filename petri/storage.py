"""Reading and writing files, with errors that name the file."""

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from petri.errors import InputError, warn

FilePath = str | os.PathLike[str]
LARGEST_FILE = 300_000_000

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]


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
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > LARGEST_FILE
            content = b"" if too_large else file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}", file=str(path)) from None
    if too_large or len(content) > LARGEST_FILE:
        raise InputError(f"the file is larger than {LARGEST_FILE // 10**6} MB, which is the limit", file=str(path))
    if not content.strip():
        raise InputError("the file is empty", file=str(path))
    return content


def read_text(path: FilePath) -> str:
    """The text of a file, with line ends as newlines."""
    with naming(path):
        return decode(read_bytes(path), str(path)).replace("\r\n", "\n").replace("\r", "\n")


def decode(content: bytes, name: str = "the file") -> str:
    """Text from UTF-8, UTF-16 or UTF-32. A code page can only be guessed, so the guess is announced."""
    encoding = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if not encoding and content.count(0) > len(content) / 8:
        encoding = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        readable = content.decode("utf-8", "replace")
        faults = readable.count("\ufffd")
        if encoding or sum(letter > "\x7f" for letter in readable) > 2 * faults:
            line = content[: error.start].count(b"\n") + 1
            raise InputError(f"a byte here is not valid {(encoding or 'utf-8').upper()}", line=line) from None
        text = _from_code_page(content, name)
    if "\0" in text:
        raise InputError("this is not a text file: it holds a NUL byte", line=text[: text.index("\0")].count("\n") + 1)
    return text


def _from_code_page(content: bytes, name: str) -> str:
    """Western text has its accents among plain letters; other scripts come in runs, and are left to a detector."""
    from charset_normalizer import from_bytes

    runs = re.findall(rb"[\x80-\xff]+", content)
    guess = None
    if sum(map(len, runs)) > 2 * len(runs) or re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
        guess = from_bytes(
            b" ".join(re.findall(rb"[!-~]?[\x80-\xff][\x80-\xff@-~]*", content)), cp_isolation=_CODE_PAGES
        ).best()
    for encoding in [guess.encoding, "cp1252"] if guess else ["cp1252"]:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if "\0" not in text:
                warn(f"{name} is not UTF-8, and was read as {encoding}; if names look wrong, save it as UTF-8")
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


def make_folder(path: FilePath) -> None:
    """Make the folder, unless it is there."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made: {(error.strerror or str(error)).lower()}", file=str(path)) from None
