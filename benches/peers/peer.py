"""Does one job with statsforecast, utilsforecast or polars, and prints its times as JSON.

Each job imports only what it needs, since some are timed as a whole process.
"""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import polars as pl

Report = dict[str, float | str]


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
        del result
    return min(times)


def engine(models: str, freq: int | str, threads: int) -> Any:
    """An engine for models written as Python, such as `AutoETS(12),Naive()`."""
    import statsforecast.models

    built = eval(f"[{models}]", dict(vars(statsforecast.models)))
    return statsforecast.StatsForecast(built, freq=freq, n_jobs=threads)


def first_series(table: pl.DataFrame, count: int) -> pl.DataFrame:
    return table.join(table.select("unique_id").unique().head(count), on="unique_id", how="semi")


def forecast(options: argparse.Namespace) -> Report:
    """A user's whole script. `fixed_seconds` is the cost of a call that fits next to nothing."""
    table = pl.read_csv(options.file, schema_overrides={"y": pl.Float64})
    ids = table["unique_id"].unique(maintain_order=True)
    count = min(options.sample or len(ids), len(ids))
    run, fixed = engine(options.models, 1, options.threads), 0.0
    if count < len(ids):
        from data import evenly_spaced

        sample = ids.gather(evenly_spaced(len(ids), count)).to_frame()
        table = table.join(sample, on="unique_id", how="semi")
        idle, few = engine("Naive()", 1, options.threads), first_series(table, options.threads)
        fixed = best_time(lambda: idle.forecast(df=few, h=1), 1)
    start = perf_counter()
    forecasts = run.forecast(df=table, h=options.horizon, level=[95])
    seconds = perf_counter() - start
    forecasts.write_csv(options.output)
    return {"seconds": seconds, "fixed_seconds": fixed}


def cross_validate(options: argparse.Namespace) -> Report:
    table = pl.read_parquet(options.file)
    run = engine(options.models, "1d", options.threads)

    def seconds(rows: pl.DataFrame, repeats: int) -> float:
        windows = {"h": options.horizon, "n_windows": options.windows, "step_size": 1}
        return best_time(lambda: run.cross_validation(df=rows, **windows), repeats)

    fixed = seconds(first_series(table, options.threads), 2)
    return {"seconds": seconds(table, 1), "fixed_seconds": fixed}


def evaluate(options: argparse.Namespace) -> Report:
    from functools import partial

    from utilsforecast import evaluation, losses

    train, forecasts = pl.read_parquet(options.file), pl.read_parquet(options.forecasts)
    mase = partial(losses.mase, seasonality=7)
    metrics: list[Any] = [losses.mae, losses.rmse, losses.mape, losses.smape, mase]
    return {"seconds": best_time(lambda: evaluation.evaluate(forecasts, metrics, train_df=train))}


def read_csv(options: argparse.Namespace) -> Report:
    """The faster of leaving the dates as text and parsing them."""
    as_text = best_time(lambda: pl.read_csv(options.file))
    as_dates = best_time(lambda: pl.read_csv(options.file, schema_overrides={"ds": pl.Date}))
    return {"seconds": min(as_text, as_dates)}


def copy(options: argparse.Namespace) -> Report:
    forecasts = pl.read_parquet(options.forecasts)
    reading = best_time(lambda: pl.read_parquet(options.file))
    return {"seconds": reading + best_time(lambda: forecasts.write_parquet(options.output))}


def plot(options: argparse.Namespace) -> Report:
    import matplotlib

    matplotlib.use("agg")
    from utilsforecast.plotting import plot_series

    history, forecasts = pl.read_parquet(options.file), pl.read_parquet(options.forecasts)

    def draw() -> None:
        figure = plot_series(history, forecasts, level=[80, 95])
        figure.savefig(options.output, bbox_inches="tight")

    return {"seconds": best_time(draw, 2)}


def versions(_: argparse.Namespace) -> Report:
    from importlib.metadata import version

    return {name: version(name) for name in ["statsforecast", "utilsforecast", "polars"]}


def main() -> None:
    functions = [forecast, cross_validate, evaluate, read_csv, copy, plot, versions]
    jobs = {job.__name__.replace("_", "-"): job for job in functions}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("file", type=Path, nargs="?")
    parser.add_argument("--models")
    for path in ["--forecasts", "--output"]:
        parser.add_argument(path, type=Path)
    for count in ["--horizon", "--windows", "--sample", "--threads"]:
        parser.add_argument(count, type=int)
    options = parser.parse_args()
    print(json.dumps(jobs[options.job](options)))


if __name__ == "__main__":
    main()
