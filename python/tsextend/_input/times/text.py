"""Reads times that are written as text: numbers and ISO 8601 dates."""

import datetime
import re
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._base.messages import shown
from ..._base.types import Array
from ..values.refusals import NUMBER, can_parse
from .times import Times, in_one_unit, of_numbers, of_numpy

_OFFSET = r"Z|[-+]\d\d(?::?\d\d)?"
_CLOCK = r"[T ]\d\d(?::\d\d(?::\d\d(?:\.\d+)?)?)?"
_KINDS = {
    "missing": r"(?i)nan|nat|",
    "number": rf"(?i){NUMBER}|[-+]?inf(inity)?",
    "date": rf"\d{{4}}-\d\d(-\d\d({_CLOCK})?)?",
    "zoned date": rf"\d{{4}}-\d\d-\d\d{_CLOCK} ?({_OFFSET})",
}
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)

# These are other ways to write a date. Several are ambiguous, so they are recognised for the sake
# of a message, but never read as times.
_DAY_FORMATS = (
    *(
        separator.join(fields)
        for separator in "/.-"
        for year in ("%Y", "%y")
        for fields in (("%d", "%m", year), ("%m", "%d", year), ("%d", "%b", year))
    ),
    *("%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d", "%Y_%m_%d", "%Y/%m", "%m/%Y", "%Y_%m", "%YM%m", "%b-%y"),
    *(form.replace("%b", month) for form in ("%d %b %Y", "%b %d, %Y", "%b %Y", "%Y %b", "%b-%Y")
      for month in ("%b", "%B")),
)  # fmt: skip
_CLOCK_FORMATS = (" %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p")
# strptime is slow, so each format is tried on only about this many labels.
_LABELS_TRIED = 40


class NotTimes(ValueError):
    """An item that is not a time, among those that should be."""

    def __init__(self, message: str, item: object = None) -> None:
        super().__init__(message)
        self.item = item


def kind_of_text(text: str) -> str | None:
    """Return "missing", "number", "date" or "zoned date", or None for any other text."""
    return next((kind for kind, form in _KINDS.items() if re.fullmatch(form, text.strip())), None)


def read_texts(texts: list[str], name: str) -> Times:
    """Return the times in a flat list, in which an empty text is a missing one."""
    # With their digits set to 0, most texts are equal, so a long list has few patterns to check.
    pattern = "\0".join(texts).translate(_DIGITS_TO_ZERO) + "\0"
    first = pattern[: pattern.index("\0") + 1]
    shapes = {first[:-1]} if pattern == first * len(texts) else set(pattern[:-1].split("\0"))
    kinds = set(map(kind_of_text, shapes))
    if None in kinds:
        raise _refusal(next(text for text in texts if kind_of_text(text) is None), texts, name)
    if "missing" in kinds or any(shape != shape.strip() for shape in shapes):
        texts = [text.strip() if kind_of_text(text) != "missing" else "" for text in texts]
        kinds.discard("missing")
    if len(kinds) > 1:
        raise mixed_kinds(name)
    if kinds <= {"number"}:
        return of_numbers(np.array([float(text or "nan") for text in texts]), "{}.astype(float)")
    if kinds == {"date"}:
        return of_numpy(_dates(texts, name, "." in pattern), "pd.to_datetime({}, format='ISO8601')")
    parts = [re.split(f" ?({_OFFSET})$", text or "Z")[:2] for text in texts]
    minutes = {offset: _minutes_east(offset) for _, offset in parts}
    offsets = np.array([minutes[offset] for _, offset in parts], "m8[m]")
    start = next(offset for date, offset in parts if date)
    return of_numpy(
        _dates([date for date, _ in parts], name, "." in pattern) - offsets,
        "pd.to_datetime({}, format='ISO8601', utc=True)",
        zone=datetime.timezone(datetime.timedelta(minutes=minutes[start])),
    )


def mixed_kinds(name: str) -> TypeError:
    """Return the error for times that cannot be compared with each other."""
    return TypeError(
        f"{name} mixes numbers, durations, calendars, or dates with and without a time zone; "
        "convert them all to one kind"
    )


def date_formats(texts: list[str]) -> list[str]:
    """Return the formats other than ISO 8601 in which a sample of the texts are all dates."""
    sample = [text.strip() for text in texts[:: 1 + len(texts) // _LABELS_TRIED]]
    if not re.match(r"\d+[-/._ M]\w|[A-Z][a-z]{2,8}[- ]\d", sample[0]):
        return []
    clocks = _CLOCK_FORMATS if ":" in sample[0] else ("",)
    formats = (day + clock for day in _DAY_FORMATS for clock in clocks)
    fits = partial(can_parse, datetime.datetime.strptime)
    return [form for form in formats if all(fits(text, form) for text in sample)]


def possible_dates(labels: Any) -> Iterator[Times]:
    """Yield each reading of a pandas index of dates in a format other than ISO 8601."""
    pandas = sys.modules["pandas"]
    for form in date_formats([str(label) for label in labels[:: 1 + len(labels) // 1000]]):
        dates = pandas.to_datetime(labels, format=form, errors="coerce")
        if not dates.hasnans:
            yield of_numpy(dates.to_numpy(), f"pd.to_datetime({{}}, format={form!r})")


def parsing_advice(texts: list[str], code: str) -> str | None:
    """Say how to parse dates in another format than ISO 8601, or return None for other texts."""
    formats = date_formats(texts)
    if not formats:
        return None
    other = f", or with format={formats[1]!r} if that is their order" if formats[1:] else ""
    return f"parse them with `pd.to_datetime({code}, format={formats[0]!r})`{other}"


def _refusal(text: str, texts: list[str], name: str) -> NotTimes:
    advice = parsing_advice([each for each in texts if each] or [text], name) or (
        "convert it to numbers, dates or durations, as pd.to_numeric and pd.to_datetime do"
    )
    return NotTimes(
        f"{name} holds {shown(text)}, which is neither a number nor an ISO date; {advice}", text
    )


def _dates(texts: list[str], name: str, has_fractions: bool) -> Array:
    try:
        return in_one_unit(texts, "M") if has_fractions else np.array(texts, "M8[s]")
    except ValueError:
        text = next((each for each in texts if not can_parse(np.datetime64, each, "s")), texts[0])
        message = f"{name} holds {shown(text)}, which is not a date in the calendar; correct it"
        raise NotTimes(message, text) from None


def _minutes_east(offset: str) -> int:
    digits = offset[1:].replace(":", "").ljust(4, "0")
    return (60 * int(digits[:2]) + int(digits[2:])) * (-1 if offset[0] == "-" else 1)
