"""Gives a frame a row for every time."""

from datetime import date, datetime
from typing import Any

from . import _checks, _frames, _native
from ._frames import Frame

__all__ = ["fill_gaps"]


def fill_gaps(
    df: Frame,
    freq: Any,
    start: str | int | date | datetime = "per_serie",
    end: str | int | date | datetime = "global",
    id_col: str = "unique_id",
    time_col: str = "ds",
) -> Frame:
    """Adds a row of missing values for each absent step from `start` to `end`.

    Each is "per_serie", "global" or a time. Rows outside them are dropped, with a warning.
    """
    table, row = _frames.numbered(df, id_col, time_col)
    zone = getattr(table[time_col].type, "tz", None)
    layout = _frames.Layout([id_col], time_col, freq=_frames.freq_text(freq))
    filled, warnings = _native.fill_gaps(table, layout, _edge(start, zone), _edge(end, zone))
    _checks.warn(warnings)
    like = _frames.Like.of(df, id_col)
    grid = like.arranged(filled)
    others = [name for name in _frames.names(df) if name not in (id_col, time_col)]
    return _frames.with_columns(
        like.frame(grid.drop_columns(row)), _frames.take(df, others, grid[row])
    )


def _edge(value: str | int | date | datetime, zone: str | None) -> str:
    if isinstance(value, datetime) and value.tzinfo is not None and zone is not None:
        import pyarrow as pa

        return str(pa.scalar(value, pa.timestamp("us", zone)).as_py().replace(tzinfo=None))
    return str(value)
