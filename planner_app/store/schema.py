"""The tables of a project file. Columns are named as the fields that they hold.

Times are in the problem's `time_unit`, rates are per that unit, and infinity means "no limit".
A change here needs a line in `migrations`; docs/project-file.md says how.
"""

from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

from planner_app.store.columns import Array, Json, Number, NumberOrProfile

metadata = MetaData()


def _column(name: str, kind: Any, meaning: str) -> Column[Any]:
    return Column(name, kind, doc=meaning)


def _key(meaning: str = "Position in the list, from 0") -> Column[int]:
    return Column("row", Integer, primary_key=True, autoincrement=False, doc=meaning)


def _reference(name: str, table: str, meaning: str) -> Column[int]:
    return Column(name, Integer, ForeignKey(f"{table}.row"), nullable=False, doc=meaning)


problems = Table(
    "problems",
    metadata,
    _key("0 for the problem as drawn; the others are those that the plans answer"),
    _column("name", Text, "Title"),
    _column("time_unit", Text, "s, min, h, d or step"),
    _column("step", Number, "The time grid; NULL to let the solver choose"),
    _column("crs", Text, "Coordinate system; NULL for a plain drawing"),
    _column("start", Text, "ISO 8601 date and time of time 0"),
    _column("amount_unit", Text, "What is counted, such as vehicles"),
    _column("currency", Text, "Unit of costs"),
    _column("credit", Text, "Whose data this is"),
    _column("extra", Json, "The user's own fields"),
    _column("task", Json, "The task's fields, named as in a problem file"),
    _column("node_rows", Json, "Its nodes in order, as half-open ranges of `nodes.row`"),
    _column("link_rows", Json, "Its links in order, as half-open ranges of `links.row`"),
    _column("driving_side", Text, "right or left"),
    _column("junction_defaults", Json, "The planner's own figures for junctions, by name; NULL for none"),
)

nodes = Table(
    "nodes",
    metadata,
    _key("Key. Problems share the rows on which they agree"),
    _reference("problem", "problems", "The first problem that has this row: 0 selects the network as drawn"),
    _column("id", Text, "Identifier"),
    _column("x", Number, "Easting or longitude, in the units of `crs`"),
    _column("y", Number, "Northing or latitude"),
    _column("supply", Number, "Amount that starts here; a JSON object by commodity"),
    _column("release", Number, "Time at which the supply appears"),
    _column("demand", Number, "The most that it takes in all; a JSON object by commodity"),
    _column("deadline", Number, "Time from which it takes nothing"),
    _column("inflow", NumberOrProfile, "Rate that appears here, or is consumed if negative"),
    _column("storage", NumberOrProfile, "The most that may wait here"),
    _column("storage_cost", NumberOrProfile, "Cost of one unit waiting for one time unit"),
    _column("speed", Number, "Jobs finished per time unit"),
    _column("name", Text, "Label"),
    _column("zone", Text, "District under which results group it"),
    _column("extra", Json, "The user's own fields"),
    _column("min_stock", NumberOrProfile, "The least that must be held here"),
    _column("closing_stock", Number, "The least that must be held here at the horizon"),
    _column("danger", NumberOrProfile, "1 while a hazard covers it; NULL if none does"),
    _column("control", Text, "give-way, stop, all-way-stop, signal or roundabout"),
    _column("post", Text, "Whether an officer stands here: auto, always or never"),
    _column("junction_capacity", Number, "The most that may leave by all its links per time unit"),
)

links = Table(
    "links",
    metadata,
    _key("Key. Problems share the rows on which they agree"),
    _reference("problem", "problems", "The first problem that has this row: 0 selects the network as drawn"),
    _column("id", Text, "Identifier"),
    _column("from", Text, "Id of the node where it begins"),
    _column("to", Text, "Id of the node where it ends"),
    _column("capacity", NumberOrProfile, "The most that may enter per time unit"),
    _column("transit", NumberOrProfile, "Time to cross"),
    _column("min_flow", NumberOrProfile, "The least that must enter per time unit"),
    _column("cost", NumberOrProfile, "Cost per unit"),
    _column("cost_curve", Json, "[amount, cost] pairs for what enters in one step"),
    _column("name", Text, "Label"),
    _column("bends", Json, "[x, y] pairs between its two nodes"),
    _column("length", Number, "Metres"),
    _column("road_class", Text, "A name in `road_classes`"),
    _column("lanes", Number, "Lanes in this direction"),
    _column("speed_limit", Number, "km/h"),
    _column("extra", Json, "The user's own fields"),
    _column("power", Json, "[rate, power] pairs"),
    _column("tariff", NumberOrProfile, "Price of one unit of power for one time unit"),
    _column("demand_charge", Number, "Price of each unit of its highest power"),
    _column("change_cost", Number, "Cost of each unit by which its rate changes"),
    _column("min_rate", Number, "The least rate at which it runs"),
    _column("min_run", Number, "The least time of a run or a rest"),
    _column("danger", NumberOrProfile, "1 while a hazard covers it; NULL if none does"),
    _column("no_turns", Json, "Ids of the links that may not be entered from it"),
)

road_classes = Table(
    "road_classes",
    metadata,
    _key(),
    _column("name", Text, "Such as primary"),
    _column("speed", Number, "km/h"),
    _column("lane_capacity", Number, "Vehicles or people per hour in one lane"),
    _column("lanes", Number, "Lanes in each direction, where a link gives none"),
)

zones = Table(
    "zones",
    metadata,
    _key(),
    _column("name", Text, "Label"),
    _column("outline", Json, "[x, y] pairs"),
    _column("population", Number, "Persons"),
    _column("persons_per_vehicle", Number, "Persons in each unit that moves"),
    _column("start", Number, "Time at which it begins to leave"),
    _column("curve", Text, "A name in `departure_curves`; empty if all are ready at once"),
    _column("makes_exits", Boolean, "Whether the roads that leave it become exits"),
    _column("more_rings", Json, "Further lists of [x, y] pairs: holes and other parts"),
    _column("scenario", Text, "The one scenario in which it holds; empty for all"),
)

departure_curves = Table(
    "departure_curves",
    metadata,
    _key(),
    _column("name", Text, "Label"),
    _column("points", Json, "[minutes after the zone's start, per cent that have set off] pairs"),
)

people = Table(
    "people",
    metadata,
    _key("Always 0"),
    _column("curve", Text, "A name in `departure_curves`, for the people in no zone; empty if ready at once"),
    _column("persons_per_vehicle", Number, "Of the people who were imported"),
)

hazards = Table(
    "hazards",
    metadata,
    _key(),
    _column("name", Text, "Label"),
    _column("outline", Json, "[x, y] pairs"),
    _column("start", Number, "Time at which it begins"),
    _column("end", Number, "Time at which it ends"),
    _column("speed_factor", Number, "Share of normal speed inside; 0 closes the links"),
    _column("more_rings", Json, "Further lists of [x, y] pairs: holes and other parts"),
    _column("only_blocks", Boolean, "Whether it closes roads and harms nobody"),
    _column("margin", Number, "Minutes before its arrival by which a place must be empty"),
    _column("source", Text, "Whose forecast it is"),
    _column("spread", Json, "Its drift, fronts or grid of arrival times, told by `type`; NULL for none"),
    _column("scenario", Text, "The one scenario in which it holds; empty for all"),
)

safe_areas = Table(
    "safe_areas",
    metadata,
    _key(),
    _column("name", Text, "Label"),
    _column("outline", Json, "[x, y] pairs"),
    _column("more_rings", Json, "Further lists of [x, y] pairs: holes and other parts"),
    _column("scenario", Text, "The one scenario in which it holds; empty for all"),
)

warnings = Table(
    "warnings",
    metadata,
    _key(),
    _column("source", Text, "The name of the file that was imported"),
    _column("text", Text, "What may be wrong with it"),
    _column("gravity", Integer, "1 for people, 2 for roads, 3 for other values"),
)

background = Table(
    "background",
    metadata,
    _key("Always 0"),
    _column("image", LargeBinary, "A floor plan or site image, as its PNG or JPEG file"),
    _column("image_bounds", Json, "Its left, bottom, right and top in the network's coordinates"),
    _column("mbtiles", Text, "The path of a local tile file"),
)

scenarios = Table(
    "scenarios",
    metadata,
    _key(),
    _column("name", Text, "Label"),
    _column("closures", Json, "Objects with a link's id, and the start and end of its closure"),
    _column("reversed_links", Json, "Ids of the links that run the other way"),
    _column("population_factor", Number, "Multiplies all supply"),
    _column("zone_factors", Json, "Further factors, by district"),
    _column("departure_delay", Number, "Time by which everyone leaves later"),
    _column("speed_factor", Number, "Multiplies all speeds"),
    _column("capacity_factor", Number, "Multiplies all capacities"),
    _column("shelter_room", Json, "In place of a node's demand, by id"),
    _column("task", Json, "In place of the base's task; NULL for none"),
)

plans = Table(
    "plans",
    metadata,
    _key("Key"),
    _reference("problem", "problems", "The problem that it answers, which later edits do not change"),
    _column("status", Text, "optimal, approximate, partial or infeasible"),
    _column("horizon", Number, "Its length in time"),
    _column("moved", Number, "Amount delivered"),
    _column("cost", Number, "Total cost"),
    _column("terminals", Json, "Net amount out of each source and sink, by id"),
    _column("stranded", Json, "Amount that cannot be delivered, by node id"),
    _column("reasons", Json, "Why, by node id"),
    _column("violated_set", Json, "Terminals that make a deadline impossible"),
    _column("lower_bound", Number, "On the cost for cost tasks, otherwise on the horizon"),
    _column("step", Number, "The time grid used; NULL in continuous time"),
    _column("method", Text, "The method that ran"),
    _column("solve_seconds", Number, "Seconds"),
    _column("notes", Json, "Sentences for the planner"),
    _column("cut_links", Json, "Links of the cut that rules out a shorter horizon"),
    _column("cut_sources", Json, "Sources behind that cut"),
    _column("bounds", Json, "[lower, upper] cost after each round of refinement"),
    _column("prices", Json, "Value of one unit over time, by node id"),
    _column("link_worth", Json, "Cost saved by one more unit of capacity, by link id"),
    _column("storage_worth", Json, "Cost saved by one more unit of storage, by node id"),
    _column("route", Json, "The legs of a cheapest route"),
    _column("link_ids", Json, "The ids that `flows.link` counts in"),
    _column("commodities", Json, "The names that `flows.commodity` counts in"),
    _column("shortfalls", Json, "Where and when the schedule of an infeasible pipeline fails"),
    _column("order", Json, "Its arrows, dividing junctions and stages; NULL if it is not an order"),
    Column(
        "scenario", Text, nullable=False, server_default="", doc="Its scenario's name; empty for the base"
    ),
    UniqueConstraint("scenario", name="one_plan_each"),
)

flows = Table(
    "flows",
    metadata,
    _key("Key. A row holds up to a million intervals of a plan, column by column"),
    _reference("plan", "plans", "The plan"),
    _column("link", Array("<i8"), "Position in `plans.link_ids` (64-bit integers)"),
    _column(
        "start", Array("<f8"), "Time from which flow enters the link (64-bit floats, as are the next three)"
    ),
    _column("end", Array("<f8"), "Time until which it enters"),
    _column("rate", Array("<f8"), "Amount per time unit"),
    _column("transit", Array("<f8"), "Time that it takes to cross"),
    _column("commodity", Array("<i8"), "Position in `plans.commodities` (64-bit integers)"),
)
