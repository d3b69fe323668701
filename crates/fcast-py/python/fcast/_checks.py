"""Checks of arguments, and warnings."""

import numbers
import operator
import os
import reprlib
import secrets
import sys
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

_PACKAGE = os.path.dirname(__file__) + os.sep


class ForecastWarning(UserWarning):
    """Something was skipped, replaced or assumed, and the result should be read with care."""


def warn(messages: Iterable[str]) -> None:
    """Issues each message once, as coming from the caller's own line."""
    frame, depth = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    for message in dict.fromkeys(messages):
        warnings.warn(message, ForecastWarning, stacklevel=depth)


def count(name: str, value: Any, least: int = 1) -> int:
    """A whole number of at least `least`."""
    try:
        whole = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be a whole number, but is {reprlib.repr(value)}") from None
    if not least <= whole < 2**63:
        raise ValueError(f"`{name}` must be from {least} to below 2**63, but is {whole}")
    return whole


def optional_count(name: str, value: Any, least: int = 1) -> int | None:
    return None if value is None else count(name, value, least)


def levels(level: Iterable[float] | None) -> tuple[float, ...]:
    """The distinct levels as they were written, since 80 and 80.0 name different columns."""
    if level is None:
        return ()
    listed: tuple[Any, ...] = tuple(dict.fromkeys(level)) if isinstance(level, Iterable) else ("",)
    if not all(isinstance(percent, numbers.Real) for percent in listed):
        raise TypeError(f"`level` must be a list such as [80, 95], but is {level!r}")
    return listed


def unsupported(name: str, value: Any, allowed: Sequence[Any] = (None,), hint: str = "") -> None:
    """Refuses an argument of statsforecast's or utilsforecast's that would otherwise be ignored."""
    if not any(
        value is choice or (isinstance(value, str) and value == choice) for choice in allowed
    ):
        way_out = hint or "use " + " or ".join(map(repr, allowed))
        raise NotImplementedError(f"fcast does not support `{name}={value!r}`; {way_out}")


def simulation(
    n_paths: int, seed: int | None, distribution: str | None, params: Any
) -> tuple[int, str, int]:
    """The number of paths, their innovations and the seed, which is random if there is none."""
    innovations = distribution or "normal"
    unsupported("error_distribution", innovations, ("normal", "bootstrap"))
    unsupported("error_params", params or None)
    seed = secrets.randbits(63) if seed is None else count("seed", seed, 0)
    return count("n_paths", n_paths), innovations, seed
