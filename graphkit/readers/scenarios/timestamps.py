"""The times of a measured series, as seconds since 1970 in UTC."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from geo.tables.table import Table
from graphkit.errors import InputError
from graphkit.readers.scenarios.schema import CLOCK_PARTS

TIME_NAMES = ("time", "date_time", "timestamp", "date_and_time", "valid_time", "date", "t")

_OFFSET = r"(?:Z|UTC|GMT)?\s*(?:([+-])(\d{1,2})(?::?(\d\d))?)?"
_STAMP = re.compile(
    r"(?P<date>.+?)(?:(?:T|,?\s+|_)(?P<hour>\d{1,2}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?P<half>[AP]M)?\s*(?P<zone>.*))?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T ]?(\d\d)(\d\d)?(\d\d)?(Z?)")
# Separators are turned into spaces before these are tried.
_DATE_FORMATS = (
    *("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d"),
)
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def read_times(
    table: Table, header: str | None, zone_name: str | None, time_format: str | None
) -> tuple[np.ndarray, bool]:
    """Each row's time, and whether its zone is known. Times with no zone are taken as UTC."""
    header, texts = _time_texts(table, header)
    if time_format:
        stamps = [_formatted(table, row, text, time_format) for row, text in enumerate(texts)]
    else:
        stamps = _counted(texts) or _written(table, header, texts)
    zone = _named_zone(table, zone_name) if zone_name else _zone_in_header(header)
    zoned = zone is not None or all(stamp.tzinfo for stamp in stamps)

    # When the clocks go back an hour comes twice, and only the order of the rows tells which.
    backwards = stamps[0].replace(tzinfo=None) > stamps[-1].replace(tzinfo=None)
    seconds, latest = [], -np.inf
    for stamp in reversed(stamps) if backwards else stamps:
        placed = stamp if stamp.tzinfo else stamp.replace(tzinfo=zone or UTC)
        second = placed.timestamp()
        if second <= latest:
            second = placed.replace(fold=1).timestamp()
        seconds.append(latest := second)
    return np.array(seconds[::-1] if backwards else seconds).round().astype(np.int64), zoned


def _time_texts(table: Table, header: str | None) -> tuple[str, list[str]]:
    """One column, or a date beside a time of day, or year, month, day and hour."""
    if header is None:
        date, clock = table.find("date"), table.find("time", "time_of_day")
        in_parts = table.find_chosen(*CLOCK_PARTS)
        if date and clock and not in_parts:
            days = (day.removesuffix("T00:00:00") for day in table.texts(date))
            return clock, [" ".join(pair) for pair in zip(days, table.texts(clock), strict=True)]
        if in_parts or (not table.find(*TIME_NAMES) and table.find("year")):
            names = ["year", "month", "day", "hour", *filter(table.find, ["minute"])]
            parts = [table.numbers(table.require(name)).astype(int) for name in names]
            rows = zip(*parts, *([[0] * len(table)] * (5 - len(parts))), strict=True)
            return table.require("hour"), ["{}-{}-{} {}:{:02}".format(*row) for row in rows]
        zoned = (f"{name} {zone}" for name in TIME_NAMES for zone in ("utc", "gmt"))
        header = table.require(*TIME_NAMES, *zoned)
    return header, table.texts(header)


def _formatted(table: Table, row: int, text: str, time_format: str) -> datetime:
    try:
        return datetime.strptime(text, time_format)
    except (ValueError, re.error):
        raise InputError(
            f"{table.place(row)}: {text!r} does not fit time_format {time_format!r}. "
            "Correct one of them."
        ) from None


def _counted(texts: list[str]) -> list[datetime] | None:
    """Spreadsheet day numbers or Unix seconds, told apart by their size."""
    try:
        numbers = np.array([float(text.replace(",", ".")) for text in texts])
    except ValueError:
        return None
    if ((numbers > 20_000) & (numbers < 80_000)).all():
        return [_SPREADSHEET_EPOCH + timedelta(seconds=round(day * 86400)) for day in numbers]
    if ((numbers > 1e8) & (numbers < 4e9)).all() and not all(map(_is_compact_hour, texts)):
        return [(_EPOCH + timedelta(seconds=second)).replace(tzinfo=UTC) for second in numbers]
    return None


def _is_compact_hour(text: str) -> bool:
    return bool(_COMPACT.fullmatch(text)) and 1 <= int(text[4:6]) <= 12 and int(text[8:10]) <= 24


def _written(table: Table, header: str, texts: list[str]) -> list[datetime]:
    matches = [_STAMP.fullmatch(_spelled_out(text)) for text in texts]
    days = _read_dates(table, header, [match["date"] if match else "" for match in matches])
    zones = {text: _fixed_zone(text) for text in {m["zone"] for m in matches if m and m["zone"]}}
    stamps = []
    for row, match in enumerate(matches):
        assert match
        hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"].upper() == "PM")
        if hour > 24 or minute > 59 or second > 60:
            raise _unreadable(table, row, header, texts[row])
        if match["zone"] and zones[match["zone"]] is None:
            raise InputError(
                f"{table.place(row, header)}: the zone {match['zone']!r} can mean several things. "
                "Write an offset such as +01:00, or leave it out and set `timezone`."
            )
        stamp = days[match["date"]] + timedelta(0, 3600 * hour + 60 * minute + second)
        stamps.append(stamp.replace(tzinfo=zones[match["zone"]]) if match["zone"] else stamp)
    return stamps


def _spelled_out(text: str) -> str:
    if compact := _COMPACT.fullmatch(text):
        date, hour, minute, second, zone = compact.groups("00")
        return f"{date} {hour}:{minute}:{second}{zone}"
    return text


def _read_dates(table: Table, header: str, dates: list[str]) -> dict[str, datetime]:
    """One format must fit the whole column, which mostly settles whether day or month is first."""
    distinct = list(dict.fromkeys(dates))
    dotted = "." in distinct[0]
    readings, furthest = [], 0
    for date_format in _DATE_FORMATS:
        if dotted and date_format.startswith("%m"):
            continue
        days: list[datetime] = []
        try:
            for date in distinct:
                days.append(datetime.strptime(re.sub(r"[-/.,\s]+", " ", date), date_format))
            readings.append(days)
        except ValueError:
            furthest = max(furthest, len(days))
    if not readings:
        raise _unreadable(table, dates.index(distinct[furthest]), header, distinct[furthest])
    for date, *meanings in zip(distinct, *readings, strict=True):
        if len(set(meanings)) > 1:
            raise InputError(
                f"{table.place(dates.index(date), header)}: {date!r} may have the day or the month "
                'first. Set time_format, as in "%d/%m/%Y %H:%M", or write dates as 2024-01-31.'
            )
    return dict(zip(distinct, readings[0], strict=True))


def _unreadable(table: Table, row: int, header: str, text: str) -> InputError:
    return InputError(
        f"{table.place(row, header)}: cannot read {text[:60]!r} as a time. "
        "Write it like 2024-01-31 13:45, or set time_format."
    )


def _fixed_zone(text: str) -> tzinfo | None:
    match = re.fullmatch(_OFFSET, text.strip(), re.IGNORECASE)
    if not match or not match[0]:
        return None
    sign, hours, minutes = match.groups("0")
    offset = timedelta(hours=int(hours), minutes=int(minutes))
    return timezone(-offset if sign == "-" else offset) if offset < timedelta(hours=15) else None


def _zone_in_header(header: str) -> tzinfo | None:
    hint = re.search(r"(?:UTC|GMT)\s*(?:[+-][\d:]+)?", header, re.IGNORECASE)
    return _fixed_zone(hint[0]) if hint else None


def _named_zone(table: Table, name: str) -> tzinfo:
    try:
        return _fixed_zone(name) or ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{table.name}: there is no timezone {name!r}. "
            "Give a name such as Europe/London, or an offset such as UTC+1."
        ) from None
