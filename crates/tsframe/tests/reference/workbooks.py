"""Writes the workbooks that the tests read. They were written with openpyxl 3.1."""

from datetime import date
from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HERE = Path(__file__).parent

book = Workbook()
book.epoch = CALENDAR_MAC_1904
book.active.title = "Read me"
book.active.append(["Figures are provisional"])
sheet = book.create_sheet("Sales")
for row in [
    [None, "Sales by shop"],
    [],
    [None, "Shop", "Month", "Sold"],
    [None, "007", date(2024, 1, 1), 1.125],
    [None, "007", date(2024, 2, 1), "#N/A"],
    [None, "007", date(2024, 3, 1), 3, None, "checked"],
    [None, "Total", None, 4.125],
]:
    sheet.append(row)
book.save(HERE / "sales.xlsx")

sheet = book.create_sheet("Costs")
for row in [["Year", "Cost"], [2023, 5], [], [2024, "soon"], [2025, 6]]:
    sheet.append(row)
book.save(HERE / "two_sheets.xlsx")
