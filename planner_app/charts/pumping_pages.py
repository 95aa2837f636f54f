"""A pumping schedule in print: what falls short, the bill, and a page of orders for each day."""

from planner_app.charts.pages import Pages
from planner_app.results.palette import LIGHT
from planner_app.results.pumping.sheets import day_sheets, has_operations, overview_sheets
from planner_app.results.review import Review


def overview(pages: Pages, review: Review) -> None:
    for sheet in overview_sheets(review):
        for title, header, rows in sheet.listings():
            pages.listing(title, ["Place" if each == title else each for each in header], rows)
        pages.paragraph(sheet.lead)


def operating_sheets(pages: Pages, review: Review) -> None:
    for sheet in day_sheets(review) if has_operations(review) else ():
        pages.continued = ""
        pages.new_page()
        pages.continued = f"{sheet.title}, continued"
        pages.paragraph("Operating sheet", 10, LIGHT.muted)
        pages.paragraph(sheet.title, 18, bold=True)
        pages.paragraph(sheet.lead, 10, LIGHT.alarm)
        for title, header, rows in sheet.listings():
            # A pump is named once, so that its orders are seen as one group.
            names = [row[0] * (not place or row[0] != rows[place - 1][0]) for place, row in enumerate(rows)]
            pages.listing(title, header, [[name, *row[1:]] for name, row in zip(names, rows, strict=True)])
