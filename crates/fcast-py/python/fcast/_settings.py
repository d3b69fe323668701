"""What is known of the series besides their values, checked and put in the engine's terms."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

Periods: TypeAlias = str | Iterable[str | tuple[Any, Any]] | None
"""Text such as `"2020-03..2020-06"`, or a list of such texts and of pairs `(first, last)`."""


class Settings(NamedTuple):
    exclude: tuple[str, ...] = ()
    floor: float | None = None
    cap: float | None = None

    @classmethod
    def of(cls, exclude: Periods, floor: float | None = None, cap: float | None = None) -> Settings:
        return cls(periods(exclude), _limit("floor", floor), _limit("cap", cap))


NO_SETTINGS = Settings()


def periods(exclude: Periods) -> tuple[str, ...]:
    """Each period as text."""
    if exclude is None:
        return ()
    if isinstance(exclude, str):
        return (exclude,)
    # A bare pair would be read as two single days, and not as the period between them.
    is_bare_pair = isinstance(exclude, tuple) and not all(map(_is_range, exclude))
    if is_bare_pair or not isinstance(exclude, Iterable):
        raise TypeError(f"`exclude` must be a list of periods, such as [{exclude!r}]")
    return tuple(map(_period, exclude))


def _is_range(period: Any) -> bool:
    return isinstance(period, tuple | list) or ".." in str(period)


def _period(period: Any) -> str:
    if not isinstance(period, tuple | list):
        return _end(period)
    if len(period) != 2:
        raise ValueError(f"a period in `exclude` is a pair (first, last), but one is {period!r}")
    first, last = period
    return f"{'' if first is None else _end(first)}..{_end(last)}"


def _end(end: Any) -> str:
    if isinstance(end, datetime.datetime):
        # pandas has no dates, so midnight stands for the whole day.
        is_day = end.tzinfo is None and end.time() == datetime.time()
        return end.date().isoformat() if is_day else end.isoformat()
    return str(end)


def _limit(name: str, value: Any) -> float | None:
    if value is not None and not isinstance(value, numbers.Real):
        raise TypeError(f"`{name}` must be one number for all series, but is {value!r}")
    return None if value is None else float(value)
