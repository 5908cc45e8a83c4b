"""Reading a text file in whatever encoding it was saved."""

import codecs
import os
from pathlib import Path

from kwsp.db.paths import expanded
from kwsp.errors import InputError, suggestion
from kwsp.model.limits import MAX_FILE_BYTES

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
WORKSPACE_SIGNATURE = b"SQLite format 3\0"
WORKBOOK_SIGNATURES = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_CHUNK = 2**24
_REMEDY = "Save the file as UTF-8, or name its encoding with --encoding of `kwsp convert` or `import-orders`."


def read_bytes(path: str | Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The whole file. One over the limit is refused before it is read; a pipe, as soon as it passes the limit."""
    too_large = InputError(f"{path}: the file exceeds the limit of {limit // 2**20} MB.")
    try:
        with open(expanded(path), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise too_large
            chunks = [file.read(size)]
            while chunk := file.read(_CHUNK):
                chunks.append(chunk)
                if sum(map(len, chunks)) > limit:
                    raise too_large
            return b"".join(chunks)
    except FileNotFoundError:
        raise missing_file(Path(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}.") from None


def missing_file(path: Path, other_names: tuple[str, ...] = ()) -> InputError:
    try:
        neighbours = os.listdir(path.parent)[:5000]
    except OSError:
        neighbours = []
    return InputError(f"{path}: there is no such file.{suggestion(path.name, [*neighbours, *other_names])}")


def read_text(path: str | Path, encoding: str | None = None, limit: int = MAX_FILE_BYTES) -> str:
    """UTF-8, UTF-16 or UTF-32 with or without a mark, else Windows-1250 or 1252. Line ends are left as they are."""
    return decode(read_bytes(path, limit), path, encoding)


def decode(content: bytes, source: object, encoding: str | None = None) -> str:
    if content.startswith((WORKSPACE_SIGNATURE, *WORKBOOK_SIGNATURES)):
        kind = "a workspace" if content.startswith(WORKSPACE_SIGNATURE) else "a workbook or an archive"
        raise InputError(f"{source}: this is {kind}, not a text file.")
    encoding = encoding or _unicode_encoding(content)
    try:
        text = content.decode(encoding) if encoding else _utf8_or_windows(content, source)
    except LookupError:
        raise InputError(f'There is no encoding "{encoding}". Try utf-8, utf-16, cp1250 or cp1252.') from None
    except UnicodeError as error:
        place = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(f"{source}: not valid {encoding or 'text'}{place}; it may be cut off or damaged.") from None
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file.")
    return text.lstrip("\ufeff")


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 <= len(head):
        return None
    if min(even, odd) * 5 > len(head):
        return "utf-32-le" if head[0] else "utf-32-be"
    return "utf-16-le" if odd > even else "utf-16-be"


def _utf8_or_windows(content: bytes, source: object) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        from kwsp.db.code_pages import is_damaged_utf8, is_other_script, likeliest_code_page

        if is_damaged_utf8(content):
            raise
    if is_other_script(content):
        raise InputError(f"{source}: the text is in neither Unicode nor Windows-1250 or 1252. {_REMEDY}")
    if encoding := likeliest_code_page(content):
        return content.decode(encoding)
    for number, line in enumerate(content.splitlines(), 1):
        for word in line.replace(b",", b" ").replace(b";", b" ").split():
            central, western = (word.decode(each, "replace").strip('"') for each in ("cp1250", "cp1252"))
            if central != western:
                raise InputError(
                    f'{source}: line {number}: a word may be "{central[:40]}" (cp1250) or "{western[:40]}" (cp1252). '
                    + _REMEDY
                )
    return content.decode("cp1252")
