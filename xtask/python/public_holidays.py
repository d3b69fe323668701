"""Writes the public holidays that utilsforecast-rs embeds, from the Python package `holidays`.

The format is described in crates/utilsforecast-rs/src/holidays/public.rs.
"""

import argparse
import re
import sys
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from importlib import import_module, metadata
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import holidays
from holidays.registry import COUNTRIES

YEARS = range(1990, 2051)
EPOCH = date(1970, 1, 1)
# The package also has cities and school zones, which have no ISO 3166 code.
ISO_SUBDIVISION = re.compile("[A-Z0-9]{1,3}")
# Days off that stand in for a feast without naming it.
NAMELESS = re.compile(r"Day off \(substituted from .*\)|Substitute Holiday")
# Feasts that ended just as an unrelated one began, which looks like a renaming.
NOT_RENAMED = {"Ashura", "Festival Monday", "Festival Tuesday", "Maore Day", "Pentecost Monday"}
# The calendars that the package looks up in tables, which end, and does not compute.
TABLES = {
    "buddhist": "_BuddhistLunisolar",
    "chinese": "_ChineseLunisolar",
    "hebrew": "_HebrewLunisolar",
    "hindu": "_HinduLunisolar",
    "islamic": "_IslamicLunar",
    "mongolian": "_MongolianLunisolar",
    "sinhala": "_SinhalaLunar",
    "tibetan": "_TibetanLunisolar",
}


@dataclass(frozen=True, order=True)
class Day:
    when: date
    name: str
    is_observed: bool


class TableWatch:
    """Notices a look-up beyond the ends of a table, where the package just leaves the feast out."""

    def __init__(self) -> None:
        self.has_run_out = False
        self.spans: dict[tuple[type, str], range] = {}
        for module, name in TABLES.items():
            calendar = getattr(import_module(f"holidays.calendars.{module}"), name)
            calendar._get_holiday = self.watched(calendar._get_holiday)
            if hasattr(calendar, "_get_holiday_set"):
                calendar._get_holiday_set = self.watched(calendar._get_holiday_set)

    def watched(self, look_up: Any) -> Any:
        def watching(calendar: Any, feast: str, year: int, *args: Any, **kwargs: Any) -> Any:
            self.has_run_out |= year not in self.span(type(calendar), feast)
            return look_up(calendar, feast, year, *args, **kwargs)

        return watching

    def span(self, calendar: type, feast: str) -> range:
        if (calendar, feast) not in self.spans:
            names = [name for name in dir(calendar) if name.startswith(f"{feast}_DATES")]
            tables = [getattr(calendar, name) for name in names]
            years = [year for table in tables if isinstance(table, dict) for year in table]
            self.spans[calendar, feast] = range(min(years), max(years) + 1)
        return self.spans[calendar, feast]


def source(country: str, subdivision: str | None, observed: bool) -> Any:
    """An empty calendar with English names. One without `en_US` is in English already."""
    languages = getattr(holidays, country).supported_languages
    language = "en_US" if "en_US" in languages else getattr(holidays, country).default_language
    return holidays.country_holidays(country, subdivision, observed=observed, language=language)


def entries(calendar: Any) -> set[tuple[date, str]]:
    return {(when, name) for when in list(calendar) for name in calendar.get_list(when)}


def fill(calendar: Any, watch: TableWatch) -> range:
    """Adds every year to the calendar, and returns the longest run of years that lack nothing."""
    complete = {}
    for year in YEARS:
        watch.has_run_out = False
        calendar.get(date(year, 1, 1))
        complete[year] = not watch.has_run_out
    filled = {when.year for when in calendar}
    runs = groupby(YEARS, lambda year: complete[year] and year in filled)
    years = max((list(run) for is_complete, run in runs if is_complete), key=len, default=[])
    return range(years[0], years[-1] + 1) if years else range(0)


def without_labels(calendar: Any, unmoved: set[tuple[date, str]]) -> list[Day]:
    """The days under their feasts' plain names. `unmoved` has those that need no observance rule."""
    labels = [getattr(calendar, name, "%s") for name in ("observed_label", "observed_label_before")]
    patterns = [re.escape(calendar.tr(label)).replace("%s", "(.+)") for label in labels]
    patterns = [r"(.+) \(observed\)", *(pattern for pattern in patterns if pattern != "(.+)")]

    def certain(name: str) -> str:
        return name.replace(" (estimated)", "").replace(", estimated)", ")")

    feasts = {certain(name) for _, name in entries(calendar) | unmoved}
    days = []
    for when, written in entries(calendar):
        name, is_observed = certain(written), (when, written) not in unmoved
        for pattern in patterns:
            # "Day after the ..." is a label in one place, and a feast's name in another.
            while (match := re.fullmatch(pattern, name)) and (
                name.endswith(")") or match[1] in feasts
            ):
                name, is_observed = match[1], True
        days.append(Day(when, name, is_observed))
    return sorted(days)


def name_substitutes(days: list[Day]) -> list[Day]:
    """Gives a nameless day off the name of the nearest feast within a week."""
    feasts = [day for day in days if not NAMELESS.fullmatch(day.name)]
    named = list(feasts)
    for day in days:
        if NAMELESS.fullmatch(day.name):
            _, nearest = min((abs(feast.when - day.when), feast) for feast in feasts)
            is_near = abs(nearest.when - day.when).days <= 7
            named.append(Day(day.when, nearest.name if is_near else "Day off", True))
    return sorted(named)


def follow_renamings(days: list[Day]) -> list[Day]:
    """Gives a feast its latest name throughout, so that a forecast can learn from its past.

    A feast counts as renamed if another begins a year after its end, to within a week, and each
    is kept in three years or more.
    """
    dates = defaultdict(list)
    for day in days:
        if not day.is_observed:
            dates[day.name].append(day.when)
    lasting = [name for name in dates if len({when.year for when in dates[name]}) >= 3]
    successors = {}
    for old in lasting:
        last = min(when for when in dates[old] if when.year == dates[old][-1].year)
        distance, new = min((abs((dates[new][0] - last).days - 365), new) for new in lasting)
        if distance <= 7 and old not in NOT_RENAMED:
            successors[old] = new

    def latest(name: str) -> str:
        return latest(successors[name]) if name in successors else name

    return [replace(day, name=latest(day.name)) for day in days]


def read(country: str, subdivision: str | None, watch: TableWatch) -> tuple[range, list[Day]]:
    calendar, unmoved = source(country, subdivision, True), source(country, subdivision, False)
    years = fill(calendar, watch)
    fill(unmoved, watch)
    days = follow_renamings(name_substitutes(without_labels(calendar, entries(unmoved))))
    return years, [day for day in days if day.when.year in years]


def places() -> list[tuple[str, str | None, list[str]]]:
    """Each country and subdivision, with its name and then the other names that it goes by."""
    found: list[tuple[str, str | None, list[str]]] = []
    for class_name, country, *others in COUNTRIES.values():
        name = re.sub("(?<=[a-z])(?=[A-Z])", " ", class_name)
        aliases = [other for other in others if not other.startswith("Holidays")]
        found.append((country, None, [name, *aliases]))
        entity = holidays.country_holidays(country)
        for code in filter(ISO_SUBDIVISION.fullmatch, entity.subdivisions):
            names = [name for name, of in entity.subdivisions_aliases.items() if of == code]
            found.append((country, code, sorted(names, key=str.isupper)))
    return sorted(found, key=lambda place: (place[0], place[1] or ""))


def base_36(number: int) -> str:
    rest, digit = divmod(number, 36)
    return (base_36(rest) if rest else "") + "0123456789abcdefghijklmnopqrstuvwxyz"[digit]


def notice() -> str:
    package = metadata.distribution("holidays")
    return (
        f"The public holidays come from the Python package holidays {package.version},\n"
        "https://github.com/vacanza/holidays, under this licence:\n\n"
        f"{package.read_text('licenses/LICENSE')}"
    )


def files() -> dict[str, str]:
    watch = TableWatch()
    names: dict[str, int] = {}
    date_lists: dict[str, int] = {}
    calendars = []
    for country, subdivision, place_names in places():
        years, days = read(country, subdivision, watch)
        if not years:
            continue
        feasts = defaultdict(set)
        for day in days:
            feasts[day.name, day.is_observed].add((day.when - EPOCH).days)
        fields = []
        for (name, is_observed), numbers in sorted(feasts.items()):
            steps = " ".join(base_36(b - a) for a, b in pairwise([0, *sorted(numbers)]))
            name_line = names.setdefault(name, len(names))
            dates_line = date_lists.setdefault(steps, len(date_lists))
            fields.append(f"{name_line}{'~' if is_observed else '='}{dates_line}")
        code = f"{country}-{subdivision}" if subdivision else country
        calendars.append(
            f"{code}\t{'|'.join(place_names)}\t{years[0]}\t{years[-1]}\t{' '.join(fields)}"
        )
    return {
        "calendars.txt": "\n".join(calendars) + "\n",
        "names.txt": "\n".join(names) + "\n",
        "dates.txt": "\n".join(date_lists) + "\n",
        "LICENSE": notice(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    # The years that India's calendar warns of are left out in any case.
    warnings.filterwarnings("ignore", "Requested Holidays are available only")
    for name, text in files().items():
        path = arguments.folder / name
        contents = text.encode()
        if not arguments.check:
            path.write_bytes(contents)
        elif not path.exists() or path.read_bytes() != contents:
            sys.exit(f"{path} is out of date; run `cargo xtask holidays`")


if __name__ == "__main__":
    main()
