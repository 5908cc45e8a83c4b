"""Reading a text file in whatever encoding it was saved."""

import codecs
import os
from pathlib import Path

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
_ASCII = bytes(range(128))
# The two Windows code pages are told apart by which of them spells a single language.
_ALPHABETS = {
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"],
    "cp1252": ["àâæçéèêëîïôœùûüÿ", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "åæøäöé", "äöüß"],
}
_CHUNK = 2**24


def read_bytes(path: str | Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The whole file. One over the limit is refused before it is read; a pipe, as soon as it passes the limit."""
    too_large = InputError(f"{path}: the file exceeds the limit of {limit // 2**20} MB.")
    try:
        with open(Path(path).expanduser(), "rb") as file:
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
    encoding = encoding or _unicode_encoding(content)
    try:
        text = content.decode(encoding) if encoding else _utf8_or_windows(content)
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


def _utf8_or_windows(content: bytes) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        # Sound UTF-8 letters before the bad byte mean a damaged file, which a code page would misread.
        if len(content[: error.start].translate(None, _ASCII)) > 4:
            raise
    return content.decode(max(_ALPHABETS, key=lambda encoding: _plausibility(content, encoding)))


def _plausibility(content: bytes, encoding: str) -> float:
    """How many letters fit the language that fits best. A letter that touches no other counts against it."""
    try:
        text = content[: 2**20].decode(encoding).lower()
    except UnicodeDecodeError:
        return float("-inf")
    in_words, strays = [], 0
    for at, sign in enumerate(text):
        if sign > "\x7f" and sign.isalpha():
            before, after = text[at - 1 : at], text[at + 1 : at + 2]
            if after.isalpha() or (before.isalpha() and text[at - 2 : at - 1].isalpha()):
                in_words.append(sign)
            else:
                strays += 1
    fits = [sum(sign in alphabet for sign in in_words) for alphabet in _ALPHABETS[encoding]]
    # Polish wins a tie; otherwise the more widespread Windows-1252 does.
    tie = 0.5 if encoding == "cp1252" else 0.75 * (fits[0] == max(fits))
    return max(fits) - strays + tie
