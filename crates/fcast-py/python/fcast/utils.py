"""Settings of conformal intervals, and the airline data of Box and Jenkins (1976, series G)."""

from dataclasses import dataclass
from typing import Any

from . import _native

__all__ = ["AirPassengers", "AirPassengersDF", "ConformalIntervals"]  # noqa: F822


@dataclass
class ConformalIntervals:
    """Intervals from a model's errors in `n_windows` past windows of `h` steps.

    `method` is "conformal_distribution", "conformal_error" or "finite_sample". Intervals reach
    at most `h` steps ahead.
    """

    n_windows: int = 2
    h: int = 1
    method: str = "conformal_distribution"

    def __post_init__(self) -> None:
        _native.describe_model(f"Conformal(Naive,{self._arguments()})")

    def _arguments(self) -> str:
        return f"n_windows={self.n_windows},h={self.h},method={self.method!r}"


def __getattr__(name: str) -> Any:
    """`AirPassengers`, an array, and `AirPassengersDF`, a pandas frame, made when asked for."""
    if name == "AirPassengers":
        import numpy as np

        return np.array(_native.air_passengers())
    if name == "AirPassengersDF":
        import pandas as pd

        y = _native.air_passengers()
        months = pd.date_range("1949-01-31", periods=len(y), freq=pd.offsets.MonthEnd())
        return pd.DataFrame({"unique_id": 1.0, "ds": months, "y": y})
    raise AttributeError(f"module 'fcast.utils' has no attribute {name!r}")
