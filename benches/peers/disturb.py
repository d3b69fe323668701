"""Copies a table of series, with a seeded disturbance planted in each history."""

import argparse
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
from numpy.random import Generator
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def spike(values: Floats, season: int, random: Generator) -> None:
    values[random.integers(len(values) // 2, len(values))] *= random.uniform(3, 5)


def shock(values: Floats, season: int, random: Generator) -> None:
    length = max(2, season // 3)
    # As many ordinary values follow it, so that the history shows it to have passed.
    start = random.integers(len(values) // 2, len(values) - 2 * length, endpoint=True)
    values[start : start + length] *= random.uniform(0.3, 0.6)


def near_zero(values: Floats, season: int, random: Generator) -> None:
    values[random.integers(len(values) // 2, len(values))] *= 0.001


def missing(values: Floats, season: int, random: Generator) -> None:
    # The ends stay, so that the series keeps its length.
    inner = np.arange(1, len(values) - 1)
    values[random.choice(inner, max(1, round(0.05 * len(values))), replace=False)] = np.nan


KINDS: dict[str, Callable[[Floats, int, Generator], None]] = {
    "spike": spike,
    "shock": shock,
    "near-zero": near_zero,
    "missing": missing,
}


def disturbed(table: pl.DataFrame, kind: str, season: int) -> pl.DataFrame:
    """The draws depend on the kind and the id alone, so a sample gets those of the whole."""
    parts = []
    for (name,), rows in table.group_by("unique_id", maintain_order=True):
        values = rows["y"].to_numpy().astype(np.float64)
        KINDS[kind](values, season, np.random.default_rng(zlib.crc32(f"{kind} {name}".encode())))
        parts.append(rows.with_columns(y=pl.Series(values).fill_nan(None)))
    return pl.concat(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("season", type=int)
    parser.add_argument("clean", type=Path)
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    table = pl.read_csv(options.clean, schema_overrides={"y": pl.Float64})
    disturbed(table, options.kind, options.season).write_csv(options.output)


if __name__ == "__main__":
    main()
