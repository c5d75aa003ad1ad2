"""Numbers and angles as people write them."""

import re
from collections.abc import Iterable

_MINUS = str.maketrans("\u2212\u2013\uff0d", "---")
_CURRENCY = re.compile(r"^[$€£¥]\s*|\s*[$€£¥]$")
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019_](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])?\s*([-+])?\s*{_PART}"
    rf"(?:\s*(?:[°º˚d:\s-]|deg)\s*(?:{_PART}"
    rf"(?:\s*['\u2032\u2019\u00b4m:\s-]\s*(?:{_PART}\s*(?:[\"\u2033\u201d]|['\u2032\u2019]{{2}}"
    r"|s(?=\s*[NSEW]))?)?)?)?)?\s*([NSEWnsew])?"
)


def _bare(text: str) -> str:
    return _SPACED.sub("", _CURRENCY.sub("", text.strip().translate(_MINUS)))


def is_number(text: str) -> bool:
    """True if the text is a number with either decimal mark."""
    bare = _bare(text)
    return any(pattern.fullmatch(bare) for pattern in _WITH_MARK.values())


def reads_two_ways(text: str) -> bool:
    """True for `1,234` and `1.234`, which may be about one or about a thousand."""
    return bool(_EITHER_WAY.fullmatch(_bare(text)))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these texts prove to be in use."""
    marks: set[str] = set()
    for text in texts:
        if "," in text or "." in text:
            bare = _bare(text)
            fits = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(bare)]
            marks.update(fits if len(fits) == 1 else ())
    return marks


def parse_number(text: str, mark: str = ".") -> float | None:
    """The number, or None. `mark` is the decimal mark where the text itself leaves it open."""
    bare = _bare(text)
    divisor = 100 if bare.endswith("%") else 1
    bare = bare.removesuffix("%").rstrip()
    for decimal in (mark, "," if mark == "." else "."):
        if _WITH_MARK[decimal].fullmatch(bare):
            digits = bare.replace("," if decimal == "." else ".", "")
            return float(digits.replace(",", ".")) / divisor
    return None


def parse_angle(text: str) -> tuple[float, str] | None:
    """Signed degrees and the hemisphere letter (or "") of `51°36'12.5"N`, `W 2 56.1` or `-2.9`."""
    found = _ANGLE.fullmatch(text.strip().translate(_MINUS))
    if not found:
        return None
    before, sign, *written, after = found.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    letter = (before or after or "").upper()
    if (before and after) or (sign == "-" and letter in ("N", "E")):
        return None
    if any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or letter in ("S", "W") else degrees, letter
