"""The business suite's windows and scores against sums done by hand, and the disturbances."""

from collections.abc import Sequence

import polars as pl
import pytest
from business import FORECAST_COLUMNS, Task, future_regressors, sample, series_scores, windows
from disturb import disturbed


def panel(**series: Sequence[float | None]) -> pl.DataFrame:
    rows = [(name, ds, y) for name, values in series.items() for ds, y in enumerate(values, 1)]
    schema = pl.Schema({"unique_id": pl.String, "ds": pl.Int64, "y": pl.Float64})
    return pl.DataFrame(rows, schema, orient="row")


def scores(data: pl.DataFrame, value: float | None, counts: bool = False) -> pl.DataFrame:
    """The scores of a forecast of the last two steps that puts all its weight on one value."""
    task = Task("task", "1", season=1, horizon=2, counts=counts)
    (window,) = windows(data, task)
    columns = dict.fromkeys(FORECAST_COLUMNS, pl.lit(value, pl.Float64))
    return series_scores(task, window, window.test.select("unique_id", "ds", **columns))


def test_windows_step_back_and_drop_series_with_too_little() -> None:
    data = panel(full=range(10), late=[None, None, *range(8)], ended=range(8))
    last, first = windows(data, Task("task", "1", season=1, horizon=2, windows=2, step=3))
    assert (first.times.to_list(), last.times.to_list()) == ([6, 7], [9, 10])
    assert (first.train["ds"].max(), last.train["ds"].max()) == (5, 8)
    assert set(first.train["unique_id"]) == {"full", "ended"}
    assert set(last.train["unique_id"]) == {"full", "late"}


def test_a_sample_spreads_over_windows_and_scored_series() -> None:
    data = panel(**dict.fromkeys("abcdefgh", range(12)))
    task = Task("task", "1", season=1, horizon=1, windows=4, scored=2)

    def taken(fits: int) -> list[tuple[int, str]]:
        return [(w.times[0], "".join(w.test["unique_id"])) for w in sample(data, task, fits)]

    assert taken(2) == [(11, "a"), (9, "e")]
    assert taken(8) == [(12, "ae"), (11, "ae"), (10, "cg"), (9, "cg")]
    assert taken(99) == [(time, "aceg") for time in (12, 11, 10, 9)]


def test_a_certain_forecast_scores_its_scaled_absolute_error() -> None:
    # The history moves by 2 at each step, and the errors are 0 and 6.
    row = scores(panel(a=[0, 2, 4, 6, 8, 14]), 8).row(0, named=True)
    assert row["sql"] == pytest.approx(3 / 2)
    assert row["rmsse"] == pytest.approx((18 / 4) ** 0.5)
    assert row["cover80"] == row["cover95"] == 0.5


def test_a_flat_history_is_scored_only_among_counts_and_scores_are_capped() -> None:
    data = panel(a=[0, 0, 0, 0, 1, 1])
    assert scores(data, 0).is_empty()
    assert scores(data, 0, counts=True)["sql"].item() == pytest.approx(4)
    assert scores(data, 100, counts=True)["sql"].item() == 10


def test_a_missing_forecast_is_refused() -> None:
    with pytest.raises(SystemExit, match="a has no finite forecast"):
        scores(panel(a=range(6)), None)


def test_a_step_with_no_row_borrows_regressors_from_its_series() -> None:
    data = panel(a=range(5), b=range(10, 16)).with_columns(price=pl.col("y"))
    (window,) = windows(data, Task("task", "1", season=1, horizon=2))
    assert future_regressors(window, ["price"])["price"].to_list() == [4, 4, 14, 15]


@pytest.mark.parametrize(
    ("kind", "count", "low", "high"),
    [("spike", 1, 3, 5), ("shock", 4, 0.3, 0.6), ("near-zero", 1, 0.001, 0.001)],
)
def test_a_disturbance_changes_the_later_half(
    kind: str, count: int, low: float, high: float
) -> None:
    table = disturbed(panel(a=[1] * 40, b=[1] * 40), kind, 12)
    changed = table.filter(pl.col("y") != 1)
    assert changed["unique_id"].to_list() == ["a"] * count + ["b"] * count
    assert changed["y"].is_between(low, high).all() and (changed["ds"] > 20).all()
    assert disturbed(panel(b=[1] * 40), kind, 12).equals(table.tail(40))


def test_one_value_in_twenty_goes_missing() -> None:
    assert disturbed(panel(a=[1] * 100), "missing", 12)["y"].null_count() == 5
