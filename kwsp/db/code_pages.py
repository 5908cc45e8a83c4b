"""Telling Windows-1250 from Windows-1252, by which of them spells a single language."""

import re

_VOWEL = "[aeiouyáéíóúýěůąęâăîàèêô]"
_CONSONANT = "[b-df-hj-np-tv-z]"
# Each pattern matches a language's own letters, in the company that they keep there.
_LANGUAGES = {
    "cp1250": [
        r"[ółż](?=\w)|(?<=\w)[ółż]|(?<=\w)[ąę]|[ćń](?![aeouy])(?<=\w.)|[śź](?![aeiouy])|ć(?=[mw])",
        rf"[áéíóúýšž]|(?<=[bdfmnptv])ě|(?<=\w)[ůť]|ř(?={_VOWEL})|(?<={_VOWEL})(?:ř|č(?!c))|č(?={_VOWEL}|tv)|(?<={_VOWEL})[ďň]"
        rf"|(?<=\w)[ľôä]",
        "[áéíóöőúüű]",
        rf"(?<=\w)[ăâ]|[îş]|ţ(?={_VOWEL})",
    ],
    "cp1252": [
        rf"[éàâîïôûù]|ç(?=[aou])|œ(?=[ui])|è(?={_CONSONANT}+e|s\b)|(?<!i)ê(?=[tmlnpqv]|ch)|(?<=[aeiou])ë",
        rf"[áéíóúü]|(?<={_VOWEL})ñ(?={_VOWEL})",
        r"[áâàéíóôú]|ã(?=[oes]|\b)|õ(?=e)|ç(?=[aouãõ])|(?<!i)ê(?=[mns])",
        r"[àèéìòù]\b",
        rf"[åäöé]|(?<!{_VOWEL})[æø](?![aeiouæœ])(?=\w)|(?<={_CONSONANT})ø\b",
        "[äöüß]",
    ],
}
# Signs of Windows-1252 that are letters in Windows-1250: 20 m³, £5, Ø12.
_SIGNS = {
    "cp1250": None,
    "cp1252": re.compile(r"(?<=\bm)³(?!\w)|(?<=\b[cdm]m)³(?!\w)|[£¥ø](?= ?\d)|(?<![^\W\d])[¼¾](?!\w)"),
}
_SAMPLE = 2**20


def is_damaged_utf8(content: bytes) -> bool:
    """Whether bytes that are not valid UTF-8 have too much of it to be a code page."""
    text = _sample(content).decode("utf-8", "replace")
    bad, latin = text.count("\ufffd"), len(re.findall("[\xc0-\u017f]", text))
    return latin >= min(bad, 3) or len(re.findall("[^\0-\x7f]", text)) > 10 * bad


def is_other_script(content: bytes) -> bool:
    """Cyrillic, Greek and East Asian code pages have whole words of bytes above ASCII."""
    lengths = [len(run) for run in re.findall(rb"[\x80-\xff]+", _sample(content))]
    return 3 * sum(length for length in lengths if length > 4) > sum(lengths)


def likeliest_code_page(content: bytes) -> str | None:
    """None where the two read the bytes differently and the letters do not settle it."""
    sample = _sample(content)
    texts = {}
    for encoding in _LANGUAGES:
        try:
            texts[encoding] = sample.decode(encoding)
        except UnicodeDecodeError:
            continue
    if len(set(texts.values())) < 2:
        return next(iter(texts), "cp1252")
    central, western = (_fit(texts[encoding].lower(), encoding) for encoding in ("cp1250", "cp1252"))
    return None if central == western else "cp1250" if central > western else "cp1252"


def _sample(content: bytes) -> bytes:
    return b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]


def _fit(text: str, encoding: str) -> int:
    signs = _SIGNS[encoding]
    letters = max(len(re.findall(pattern, text)) for pattern in _LANGUAGES[encoding])
    return letters + (2 * len(signs.findall(text)) if signs else 0)
