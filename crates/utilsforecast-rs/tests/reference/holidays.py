"""Writes holidays.json: days off by workalendar, which shares no code or data with our source."""

import json
from importlib.metadata import version
from pathlib import Path

from workalendar import europe, usa

YEARS = range(2010, 2023)
CALENDARS = {
    "AT": europe.Austria,
    "CZ": europe.CzechRepublic,
    "DE": europe.Germany,
    "DE-BW": europe.BadenWurttemberg,
    "DE-SN": europe.Saxony,
    "FR": europe.France,
    "GB-ENG": europe.UnitedKingdom,
    "NO": europe.Norway,
    "PL": europe.Poland,
    "US": usa.FederalReserveSystem,
}


def weekdays_off(code: str) -> str:
    """Sources differ on whether to list a feast that falls on a weekend, so those are left out."""
    calendar = CALENDARS[code]()
    years = range(YEARS[0], YEARS[-1] + 2)
    days = {day for year in years for day, _ in calendar.holidays(year)}
    return " ".join(str(day) for day in sorted(days) if day.year in YEARS and day.weekday() < 5)


reference = {
    "source": f"workalendar {version('workalendar')}",
    "years": [YEARS[0], YEARS[-1]],
    "weekdays_off": {code: weekdays_off(code) for code in CALENDARS},
}
Path(__file__).with_suffix(".json").write_text(json.dumps(reference) + "\n")
