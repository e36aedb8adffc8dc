"""Raises the errors for values that are not numbers, with the likely cause and a suggested fix."""

import datetime
import re
from collections.abc import Callable, Hashable, Iterable
from typing import NoReturn

import numpy as np

from ..._base.libraries import is_a
from ..._base.messages import shown

DATE_TYPES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)

ISO_DATE = r"\s*\d{4}-\d\d(-\d\d([T ]\d\d.*)?)?\s*"
# This is stricter than `float`, which reads "4_1" as 41.
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# Only so many texts are read to choose a fix, so that a large table is refused promptly.
_MOST_TEXTS_READ = 100_000


class NotNumbers(TypeError):
    """The values are text or dates that look like labels, which belong in a table's index."""

    def __init__(self, message: str, finding: str = "", are_times: bool = False) -> None:
        super().__init__(message)
        self.finding = finding  # the message without its suggested fix
        self.are_times = are_times


def refuse(item: object, name: str, among: Iterable[object] = ()) -> NoReturn:
    """Raise the error for an item that is not a number. `among` holds the values around it."""
    if isinstance(item, str | bytes):
        _refuse_text(item, name, among)
    if isinstance(item, DATE_TYPES) or is_a(
        item, "pandas.Period", "astropy.TimeBase", "cftime.datetime"
    ):
        finding = f"{name} holds dates or times ({item}), not numbers"
        raise NotNumbers(f"{finding}; pass the numeric values alone", finding, are_times=True)
    if isinstance(item, list | tuple | np.ndarray):
        raise ValueError(
            f"{name} is ragged, or holds sequences in place of numbers; pass rows of one length "
            "as a 2-D array, with NaN for missing values"
        )
    raise TypeError(
        f"{name} must hold numbers, but has {shown(item)} of type {type(item).__name__}; "
        "pass a list or an array of numbers"
    )


def refuse_column(error: NotNumbers, table: object, label: Hashable, name: str) -> NoReturn:
    """Raise the error for a column of labels."""
    convert = "" if is_a(table, "pandas.DataFrame") else ".to_pandas()"
    if is_a(table, "astropy.Table"):
        convert = ".to_pandas(index=False)"
    axis = ", and pass axis=0 if time runs down the rows" if error.are_times else ""
    raise NotNumbers(
        f"{error.finding}; leave it out, or make it the index with "
        f"`{name}{convert}.set_index({label!r})`{axis}",
        error.finding,
        error.are_times,
    ) from None


def _refuse_text(item: str | bytes, name: str, among: Iterable[object]) -> NoReturn:
    texts = [
        each.decode(errors="replace") if isinstance(each, bytes) else str(each)
        for each, _ in zip(among, range(_MOST_TEXTS_READ), strict=False)
        if isinstance(each, str | bytes) or (isinstance(each, int | float) and each == each)
    ] or [str(item)]
    odd = [text for text in texts if "_" in text or not can_parse(float, text)]
    finding = f"{name} holds text ({shown((odd or texts)[0])}), not numbers"
    fix = _reading_fix(odd, texts)
    if fix is None:
        raise NotNumbers(
            f"{finding}; convert it to numeric", finding, bool(re.match(ISO_DATE, odd[0]))
        )
    raise TypeError(f"{finding}; {fix}")


def _reading_fix(odd: list[str], texts: list[str]) -> str | None:
    """Say how to read the file that these texts came from, or None if they look like labels."""

    def most_match(pattern: str) -> bool:
        return 2 * sum(bool(re.fullmatch(pattern, text.strip())) for text in odd) > len(odd)

    if not odd:
        return "convert it to numeric with `.astype(float)`, or make it the index if it is labels"
    for separator in ";\t":
        if most_match(rf".*{separator}\s*[-+]?\d.*"):
            return f"its file has other separators, so read it with {reading_options(separator)}"
    if most_match(r"[-+]?\d{1,3}(,\d{3})+\.\d*"):
        return "its digits are grouped, so read the file with thousands=','"
    if most_match(r"[-+]?\d{1,3}(\.\d{3})+,\d*"):
        return "it has decimal commas, so read the file with decimal=',' and thousands='.'"
    if most_match(r"[-+]?\d*(,\d+)+([eE][-+]?\d+)?"):
        return (
            "read the file with decimal=',' if these are decimal commas, or with thousands=',' "
            "if they group digits"
        )
    marks = sorted(set(odd))
    if 2 * len(odd) > len(texts) and len(marks) > 3:
        return None
    if len(odd) < len(texts) and most_match(r"[^#]*\d.*"):
        return "write it as a plain number, such as -1234.5"
    header = "; if it is part of the header, with skiprows" if odd == texts[: len(odd)] else ""
    advice = f"if that means a missing value, read the file with na_values={shown(marks)}{header}"
    return advice if len(odd) < len(texts) else None


def reading_options(separator: str) -> str:
    """Return the arguments of `pandas.read_csv` for a file with this separator."""
    return f"sep={separator!r}, and with decimal=',' if it has decimal commas"


def can_parse(parse: Callable[..., object], *arguments: str) -> bool:
    """Say whether a function accepts these texts without a ValueError."""
    try:
        parse(*arguments)
    except ValueError:
        return False
    return True
