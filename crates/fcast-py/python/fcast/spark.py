"""Helps with `StatsForecast.forecast` and `cross_validation` on a Spark DataFrame."""

from ._frames import Frame
from .core import StatsForecast

__all__ = ["persist"]


def persist(sf: StatsForecast) -> Frame:
    """Has Spark keep the last run, so that its forecasts and `status_` are computed only once.

    Call it before the first action on either, and `unpersist` what it returns when done.
    """
    if sf._spark is None:
        raise ValueError("the last run of this StatsForecast was not on a Spark DataFrame")
    return sf._spark[0].persist()
