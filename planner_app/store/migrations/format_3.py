"""Danger, orders, junctions and pumps."""

from alembic import op
from sqlalchemy import BOOLEAN, INTEGER, REAL, TEXT, Column, text

# For each table: its new columns, with their type and the SQL of the value that older rows get.
# fmt: off
_NEW_COLUMNS: dict[str, list[tuple[str, type, str]]] = {
    "problems": [
        ("driving_side", TEXT, "'right'"),
        ("junction_defaults", TEXT, "NULL"),
    ],
    "nodes": [
        ("min_stock", REAL, "0"),
        ("closing_stock", REAL, "0"),
        ("danger", REAL, "NULL"),
        ("control", TEXT, "'give-way'"),
        ("post", TEXT, "'auto'"),
        ("junction_capacity", REAL, "9e999"),
    ],
    "plans": [("shortfalls", TEXT, "'[]'"), ("order", TEXT, "NULL")],
    "links": [
        ("power", TEXT, "'[]'"),
        ("tariff", REAL, "0"),
        ("demand_charge", REAL, "0"),
        ("change_cost", REAL, "0"),
        ("min_rate", REAL, "0"),
        ("min_run", REAL, "0"),
        ("danger", REAL, "NULL"),
        ("no_turns", TEXT, "'[]'"),
    ],
    "zones": [
        ("more_rings", TEXT, "'[]'"),
        ("scenario", TEXT, "''"),
    ],
    "hazards": [
        ("more_rings", TEXT, "'[]'"),
        ("only_blocks", BOOLEAN, "0"),
        ("margin", REAL, "0"),
        ("source", TEXT, "''"),
        ("spread", TEXT, "NULL"),
        ("scenario", TEXT, "''"),
    ],
}
# fmt: on


def upgrade() -> None:
    op.create_table(
        "safe_areas",
        Column("row", INTEGER, primary_key=True, autoincrement=False),
        *(Column(name, TEXT) for name in ("name", "outline", "more_rings", "scenario")),
    )
    op.create_table(
        "people",
        Column("row", INTEGER, primary_key=True, autoincrement=False),
        Column("curve", TEXT),
        Column("persons_per_vehicle", REAL),
    )
    op.create_table(
        "warnings",
        Column("row", INTEGER, primary_key=True, autoincrement=False),
        *(Column(name, kind) for name, kind in (("source", TEXT), ("text", TEXT), ("gravity", INTEGER))),
    )
    op.execute("INSERT INTO people VALUES (0, '', 1)")
    for table, columns in _NEW_COLUMNS.items():
        for name, kind, value in columns:
            op.add_column(table, Column(name, kind, server_default=text(value)))
