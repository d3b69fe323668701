"""Runs the command on the tasks of the business suite, and prints their scores as JSON.

docs/performance.md defines the folder, the windows and the scores. It needs Python 3.11.
"""

import argparse
import json
import resource
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl
import tomllib

ID, TIME = "unique_id", "ds"
DECILES = [tenths / 10 for tenths in range(1, 10)]
QUANTILES = [0.025, *DECILES, 0.975]
FORECAST_COLUMNS = ["point", *map(str, QUANTILES)]

LEAST_VALUES = 4
"""What a series needs before a cutoff to take part in that window."""
LEAST_SCALE_OF_COUNTS = 0.25
"""Without it, the few series that hardly ever change would decide a task of counts."""
WORST_SCORE = 10.0
"""The cap on one series' score, so that a spike that nobody could foresee decides nothing."""


@dataclass(frozen=True)
class Task:
    """An entry of tasks.toml."""

    name: str
    freq: str
    season: int
    horizon: int
    windows: int = 1
    step: int = 0
    known: Sequence[str] = ()
    holidays: str | None = None
    scored: int = 1
    counts: bool = False


@dataclass(frozen=True)
class Window:
    train: pl.DataFrame
    test: pl.DataFrame
    times: pl.Series
    """The steps to forecast. A series may lack a test row for some."""


@dataclass(frozen=True)
class Runner:
    """A command, and what it is told."""

    program: Path
    model: str
    threads: int
    inputs: Sequence[str] = ()


def read_tasks(folder: Path, names: Sequence[str]) -> list[Task]:
    listed = tomllib.loads((folder / "tasks.toml").read_text())
    if unknown := [name for name in names if name not in listed]:
        raise SystemExit(f"there is no task {unknown[0]}; the tasks are {', '.join(listed)}")
    return [Task(name, **listed[name]) for name in listed if not names or name in names]


def read_data(folder: Path, task: Task) -> pl.DataFrame:
    columns = [ID, TIME, "y", *task.known]
    data = pl.read_parquet(folder / "data" / f"{task.name}.parquet", columns=columns)
    return data.with_columns(pl.col("y").cast(pl.Float64).fill_nan(None)).sort(ID, TIME)


def attributes_file(folder: Path, task: Task) -> Path:
    return folder / "data" / f"{task.name}_attributes.parquet"


def with_values(rows: pl.DataFrame, least: int) -> pl.DataFrame:
    """The ids that have at least so many values."""
    return rows.group_by(ID).agg(pl.col("y").count()).filter(pl.col("y") >= least).select(ID)


def windows(data: pl.DataFrame, task: Task) -> Iterator[Window]:
    """The last window ends with the data, and each other one `step` times before the next."""
    all_times = data[TIME].unique().sort()
    for earlier in range(task.windows):
        start = len(all_times) - task.horizon - earlier * (task.step or task.horizon)
        if start < LEAST_VALUES:
            raise SystemExit(f"{task.name} has too few times for {task.windows} windows")
        times = all_times.slice(start, task.horizon)
        train = data.filter(pl.col(TIME) < times[0])
        test = data.filter(pl.col(TIME).is_between(times[0], times[-1]))
        ids = with_values(train, LEAST_VALUES).join(with_values(test, 1), on=ID)
        train, test = (rows.join(ids, on=ID, how="semi").sort(ID, TIME) for rows in (train, test))
        yield Window(train, test, times)


def sample(data: pl.DataFrame, task: Task, fits: int) -> Iterator[Window]:
    """Windows with at most `fits` scored series among them, evenly spread over time and ids."""
    all_windows = list(windows(data, task))
    scored = scored_ids(data, task)
    count = min(fits, len(all_windows))
    per_window = fits // count
    for turn in range(count):
        window = all_windows[(2 * turn + 1) * len(all_windows) // (2 * count)]
        ids = scored.join(window.test, on=ID, how="semi").sort(ID)[ID]
        # Each window starts a little further along, so that they take different series.
        rows = {
            (nth * count + turn) * len(ids) // (count * per_window) for nth in range(per_window)
        }
        if len(ids):
            chosen = pl.col(ID).is_in(ids.gather(sorted(rows)).to_list())
            yield Window(window.train.filter(chosen), window.test.filter(chosen), window.times)


def ending_together(train: pl.DataFrame) -> pl.DataFrame:
    """Gives a series that stops early an empty last row, so that all forecasts start together."""
    ends = train.select(pl.col(ID), pl.col(TIME).max()).unique(maintain_order=True)
    return pl.concat([train, ends.join(train, on=[ID, TIME], how="anti")], how="diagonal")


def future_regressors(window: Window, names: Sequence[str]) -> pl.DataFrame:
    """A step with no test row is not scored, and takes the regressors of a neighbour."""
    steps = window.test.select(pl.col(ID).unique()).join(window.times.to_frame(), how="cross")
    rows = steps.join(window.test, on=[ID, TIME], how="left").sort(ID, TIME)
    return rows.select(ID, TIME, pl.col(names).forward_fill().backward_fill().over(ID))


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def forecast(
    runner: Runner, folder: Path, task: Task, window: Window
) -> tuple[pl.DataFrame, float]:
    """The command's forecasts, and the processor seconds that it took."""
    regressors = task.known if "regressors" in runner.inputs else ()
    attributes = attributes_file(folder, task)
    with tempfile.TemporaryDirectory() as scratch:
        train, future, output = (
            Path(scratch, f"{name}.parquet") for name in ("train", "future", "output")
        )
        ending_together(window.train.select(ID, TIME, "y", *regressors)).write_parquet(train)
        options: dict[str, object] = {
            "models": runner.model,
            "horizon": task.horizon,
            "quantiles": ",".join(map(str, QUANTILES)),
            "threads": runner.threads,
            "output": output,
        }
        if regressors:
            future_regressors(window, regressors).write_parquet(future)
            options["exog"] = future
        if "holidays" in runner.inputs and task.holidays:
            options["holidays"] = task.holidays
        if "attributes" in runner.inputs and attributes.exists():
            options["attributes"] = attributes
        flags = [f"--{name}={value}" for name, value in options.items()]
        before = processor_seconds()
        ran = subprocess.run(
            [runner.program, "forecast", train, *flags], check=False, capture_output=True, text=True
        )
        seconds = processor_seconds() - before
        if ran.returncode:
            raise SystemExit(f"{runner.program} failed on {task.name}:\n{ran.stderr}")
        forecasts = pl.read_parquet(output)
    if forecasts.width != 2 + len(FORECAST_COLUMNS):
        raise SystemExit(f"`{runner.model}` must be one model")
    forecasts.columns = [ID, TIME, *FORECAST_COLUMNS]
    return forecasts, seconds


def covers(low: float, high: float) -> pl.Expr:
    """A value on a bound is inside, even if rounding has moved the bound."""
    y = pl.col("y")
    rounding = 1e-9 * (1 + y.abs())
    return y.is_between(pl.col(str(low)) - rounding, pl.col(str(high)) + rounding)


def pinball(probability: float) -> pl.Expr:
    error = pl.col("y") - pl.col(str(probability))
    return pl.when(error > 0).then(probability * error).otherwise((probability - 1) * error)


def series_scores(task: Task, window: Window, forecasts: pl.DataFrame) -> pl.DataFrame:
    """A row for each series of the window whose history gives its errors a scale."""
    forecasts = forecasts.with_columns(pl.col(TIME).cast(window.test.schema[TIME]))
    rows = window.test.select(ID, TIME, "y").drop_nulls("y")
    rows = rows.join(forecasts, on=[ID, TIME], how="left")
    finite = pl.all_horizontal(pl.col(FORECAST_COLUMNS).is_finite().fill_null(False))
    if len(unusable := rows.filter(~finite)):
        series, time = unusable.row(0)[:2]
        raise SystemExit(f"{task.name}: {series} has no finite forecast for {time}")
    errors = rows.group_by(ID).agg(
        loss=2 * pl.mean_horizontal(pinball(decile) for decile in DECILES).mean(),
        squared=((pl.col("y") - pl.col("point")) ** 2).mean(),
        cover80=covers(0.1, 0.9).mean(),
        cover95=covers(0.025, 0.975).mean(),
    )
    change = pl.col("y").diff(task.season)
    least = LEAST_SCALE_OF_COUNTS if task.counts else 0.0
    scales = window.train.group_by(ID).agg(
        scale=change.abs().mean().clip(least), squared_scale=(change**2).mean().clip(least)
    )
    scalable = errors.join(scales, on=ID).filter(pl.col("scale") > 0)
    return scalable.select(
        ID,
        "cover80",
        "cover95",
        sql=(pl.col("loss") / pl.col("scale")).clip(upper_bound=WORST_SCORE),
        rmsse=(pl.col("squared") / pl.col("squared_scale")).sqrt().clip(upper_bound=WORST_SCORE),
    )


def takes_inputs(runner: Runner, folder: Path, task: Task) -> bool:
    """Whether the task has any of the inputs that the runner passes on."""
    has = {
        "regressors": bool(task.known),
        "holidays": bool(task.holidays),
        "attributes": attributes_file(folder, task).exists(),
    }
    return any(has[name] for name in runner.inputs)


def scored_ids(data: pl.DataFrame, task: Task) -> pl.DataFrame:
    return data.select(pl.col(ID).unique().sort()).gather_every(task.scored)


def measure(folder: Path, task: Task, runner: Runner, earlier: Runner | None) -> dict[str, object]:
    """The results from the history alone, and with the runner's inputs if the task has any."""
    data = read_data(folder, task)
    scored = scored_ids(data, task)
    runners = {"plain": replace(runner, inputs=())}
    if takes_inputs(runner, folder, task):
        runners["informed"] = runner
    scores: dict[str, list[pl.DataFrame]] = {name: [] for name in runners}
    seconds, earlier_seconds = dict.fromkeys(runners, 0.0), 0.0
    for window in windows(data, task):
        scored_window = replace(window, test=window.test.join(scored, on=ID, how="semi"))
        # In turns, so that a busy spell slows all alike.
        for name, variant in runners.items():
            forecasts, taken = forecast(variant, folder, task, window)
            seconds[name] += taken
            scores[name].append(series_scores(task, scored_window, forecasts))
        if earlier:
            earlier_seconds += forecast(earlier, folder, task, window)[1]
    results = {
        name: {**pl.concat(scores[name]).drop(ID).mean().row(0, named=True), "seconds": taken}
        for name, taken in seconds.items()
    }
    return {
        "task": task.name,
        "counts": task.counts,
        **results,
        "earlier_seconds": earlier_seconds if earlier else None,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("program", type=Path)
    parser.add_argument("--model", default="Auto")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--tasks", nargs="*", default=[])
    parser.add_argument(
        "--inputs", nargs="*", default=[], choices=["regressors", "holidays", "attributes"]
    )
    parser.add_argument("--earlier", type=Path, help="a command whose plain `Auto` is timed too")
    options = parser.parse_args()

    runner = Runner(options.program, options.model, options.threads, options.inputs)
    earlier = Runner(options.earlier, "Auto", options.threads) if options.earlier else None
    tasks = read_tasks(options.folder, options.tasks)
    references = pl.read_csv(options.folder / "references.csv")
    report = {
        "references": references.select("model", "task", "sql", "rmsse").to_dicts(),
        "tasks": [measure(options.folder, task, runner, earlier) for task in tasks],
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main()
