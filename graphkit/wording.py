"""Names and lists as messages give them."""

import difflib
from collections.abc import Iterable


def nearest(word: object, known: Iterable[object], cutoff: float = 0.6) -> str | None:
    """The known word that `word` is most likely a slip for."""
    by_folded = {str(name).casefold(): str(name) for name in known}
    folded = str(word).casefold()[:100]
    close = difflib.get_close_matches(folded, by_folded, 1, cutoff)
    if not close and cutoff <= 0.6 and len(folded) > 3:
        close = [name for name in by_folded if folded in name]
    return by_folded[close[0]] if close else None


def suggestion(word: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest of `known`, or else lists them."""
    names = list(known)
    near = nearest(word, names)
    if near == str(word) and not isinstance(word, str):
        return f"Did you mean the text {near!r}?"
    return f"Did you mean {near!r}?" if near else f"Choose among: {listed(names, 20) or 'none'}."


def listed(names: Iterable[object], most: int = 6) -> str:
    """`T1, T2 and 7 more`."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def subject(names: Iterable[object], of_one: str, of_several: str) -> str:
    """`T1 lies`, or `T1, T2 lie`."""
    names = list(names)
    return f"{listed(names)} {of_one if len(names) == 1 else of_several}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
