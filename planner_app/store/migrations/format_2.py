"""Scenarios, each with a plan of its own. The one plan of format 1 becomes the base's."""

from alembic import op
from sqlalchemy import REAL, Column, Integer, Text


def upgrade() -> None:
    op.create_table(
        "scenarios",
        Column("row", Integer, primary_key=True, autoincrement=False),
        Column("name", Text),
        Column("closures", Text),
        Column("reversed_links", Text),
        Column("population_factor", REAL),
        Column("zone_factors", Text),
        Column("departure_delay", REAL),
        Column("speed_factor", REAL),
        Column("capacity_factor", REAL),
        Column("shelter_room", Text),
        Column("task", Text),
    )
    with op.batch_alter_table("plans") as plans:
        plans.add_column(Column("scenario", Text, nullable=False, server_default=""))
        plans.create_unique_constraint("one_plan_each", ["scenario"])
