"""Scores forecast files and prints JSON. It shares no code with any side that it scores."""

import argparse
import json
from pathlib import Path

import polars as pl

KEYS = ["unique_id", "ds"]
VALUES = ["point", "low", "high"]


def read(path: Path) -> pl.DataFrame:
    """Reads the ids, the times, one model's points and any 95% bounds."""
    table = pl.read_csv(path, infer_schema=False)
    model = table.columns[2]
    names = [model, f"{model}-lo-95", f"{model}-hi-95"]
    values = (pl.col(name) if name in table.columns else pl.lit(None) for name in names)
    return table.select(
        "unique_id",
        pl.col("ds").cast(pl.Int64),
        *(
            value.cast(pl.Float64).fill_nan(None).alias(to)
            for value, to in zip(values, VALUES, strict=True)
        ),
    )


def score(forecasts: pl.DataFrame, test: pl.DataFrame) -> dict[str, float | None]:
    """Means over the test points of the series that were forecast."""
    wanted = test.join(forecasts, on="unique_id", how="semi")
    rows = wanted.join(forecasts, on=KEYS, how="left")
    gaps = rows.null_count().row(0, named=True)
    if gaps["point"] or any(gaps[bound] not in (0, len(rows)) for bound in ["low", "high"]):
        raise SystemExit(f"a mean would leave out missing forecasts: {gaps}")
    y, point, low, high, scale = map(pl.col, ["y", *VALUES, "scale"])
    outside = (low - y).clip(lower_bound=0) + (y - high).clip(lower_bound=0)
    return rows.select(
        smape=(200 * (y - point).abs() / (y.abs() + point.abs())).mean(),
        mase=((y - point).abs() / scale).mean(),
        coverage=100 * y.is_between(low, high).mean(),
        msis=((high - low + 2 / 0.05 * outside) / scale).mean(),
    ).row(0, named=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("season", type=int)
    parser.add_argument("forecasts", type=Path, nargs="+")
    parser.add_argument("--median", action="store_true", help="score the files' median instead")
    options = parser.parse_args()

    floats = {"y": pl.Float64}
    train = pl.read_csv(options.train, schema_overrides=floats)
    scales = train.group_by("unique_id").agg(scale=pl.col("y").diff(options.season).abs().mean())
    test = pl.read_csv(options.test, schema_overrides=floats).join(scales, on="unique_id")
    tables = [read(path) for path in options.forecasts]
    if options.median:
        tables = [pl.concat(tables).group_by(KEYS).median()]
    print(json.dumps([score(table, test) for table in tables]))


if __name__ == "__main__":
    main()
