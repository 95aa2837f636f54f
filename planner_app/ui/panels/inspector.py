"""The Selection tab: the fields of whatever is selected on the map or in the tables."""

from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QVBoxLayout, QWidget

from planner_app.project.areas.area import Drift, Hazard, SafeArea, Zone
from planner_app.project.editing.assign import Changes, assign, shared_out
from planner_app.project.fields import labels as fields
from planner_app.project.fields.jobs import job_of
from planner_app.project.fields.labels import Field, Subject
from planner_app.project.places import places_of
from planner_app.project.scenarios import BASE
from planner_app.results.areas import describe_spread
from planner_app.ui.host import Host
from planner_app.ui.panels.form import MIXED, Form, Row, common_value
from planner_app.ui.panels.junctions import edit_turns
from planner_app.ui.panels.page import Page
from planner_app.ui.panels.presets import curve_choices, edit_departure_curves, edit_road_classes
from planner_app.ui.widgets import arrange, column, label
from planner_app.ui.workspace import Selection
from solver import ANY, Node
from solver.model import Amount, phrases, total

_TOTAL = fields.NODE["supply"]._replace(
    name="total", label="Spread total", help="Type a total, and it is spread evenly over the selection."
)
_SAFE_AT = {True: "any road out of the zone", False: "my shelters and exits"}
_NOTHING = "Click a {0.node} or a {0.link} on the map, or Shift+drag round several.\n\n{0.advice}"


class Inspector(Page):
    def __init__(self, host: Host) -> None:
        self._workspace = workspace = host.workspace
        super().__init__(workspace.project_changed, workspace.selection_changed)
        self.nodes, self.links = _Nodes(host), _Links(host)
        self.zones, self.hazards, self.safe_areas = _Zones(host), _Hazards(host), _SafeAreas(host)
        self._nothing = label(role="muted", wrap=True)
        self._areas_heading, self._areas = label("Zones, hazards and safe areas", "heading"), QListWidget()
        self._areas.itemClicked.connect(
            lambda item: workspace.reveal(Selection(areas=frozenset([item.text()])))
        )
        self._shared = label(
            "These are the base's values. A change reaches every scenario.", "banner", wrap=True
        )
        sections = (self.zones, self.hazards, self.safe_areas, self.nodes, self.links)
        parts = self._shared, *sections, self._nothing, self._areas_heading, self._areas
        arrange(QVBoxLayout(self), *parts, None, margins=12, spacing=12)

    def refresh(self) -> None:
        project, selection = self._workspace.seen, self._workspace.selection
        base = project.base
        self.nodes.show_records(_picked(base.nodes, base.node_index, selection.nodes))
        self.links.show_records(_picked(base.links, base.link_index, selection.links))
        areas = [area for area in project.areas if area.name in selection.areas]
        for section, kind in ((self.zones, Zone), (self.hazards, Hazard), (self.safe_areas, SafeArea)):
            section.show_records([area for area in areas if isinstance(area, kind)])
        is_shared = selection.nodes or selection.links or any(area.scenario == BASE for area in areas)
        self._shared.setVisible(bool(is_shared) and self._workspace.scenario != BASE)
        self._nothing.setText(_NOTHING.format(job_of(base)))
        self._nothing.setVisible(not any(selection))
        self._areas.clear()
        self._areas.addItems([area.name for area in project.areas])
        for part in (self._areas_heading, self._areas):
            part.setVisible(not any(selection) and self._areas.count() > 0)


def _picked(parts: Sequence[Any], index: dict[str, int], ids: Iterable[str]) -> list[Any]:
    return [parts[place] for place in sorted(index[each] for each in ids if each in index)]


class _Section(QWidget):
    """The selected things of one kind."""

    subject: Subject
    known: dict[str, Field]
    key, selected = "id", ""  # the field that names a record, and the part of the selection that holds it

    def __init__(self, host: Host) -> None:
        super().__init__()
        self.host, self.workspace = host, host.workspace
        self.records: Sequence[Any] = ()
        self.forms: list[Form] = []
        self.title, self.remark = label(role="subject", wrap=True), label(role="muted", wrap=True)
        self.body = column(self, self.title, self.remark)
        for group in dict.fromkeys(field.group for field in self.known.values()):
            members = (field for field in self.known.values() if field.group == group)
            self.forms.append(Form(self.workspace, members, self.set_field, group))
            self.body.addWidget(self.forms[-1])

    def add(self, widget: QWidget, *, before: str) -> None:
        next(form for form in self.forms if before in form.rows).add(widget, before=before)

    def row(self, name: str) -> Row:
        return next(form.rows[name] for form in self.forms if name in form.rows)

    def show_records(self, records: Sequence[Any]) -> None:
        self.records = records
        self.setVisible(bool(records))
        if records:
            self.title.setText(self.description()[:1].upper() + self.description()[1:])
            self.remark.setText(self.remark_text())
            self.remark.setVisible(bool(self.remark.text()))
            self.fill()

    def description(self) -> str:
        base, record = self.workspace.project.base, self.records[0]
        noun = getattr(job_of(base), self.subject, self.subject)
        if len(self.records) > 1:
            count, name = f"{len(self.records):,} {noun}s", common_value(self.records, "name")
            return f"{count}: {name}" if name and name is not MIXED else count
        if self.key == "id" and (places := places_of(base)).has_streets:
            return getattr(places, self.subject)(record.id)
        if record.name.lower().startswith(noun):
            return str(record.name)
        return f"{noun}: {record.name}" if record.name else f"{noun} {record.id}"

    def remark_text(self) -> str:
        return ""

    def fill(self) -> None:
        self.fill_forms()

    def fill_forms(self, *hidden: str, **choices: Any) -> None:
        if len(self.records) > 1:
            hidden += (self.key, "x", "y", "tail", "head")
        for form in self.forms:
            form.show_values(self.records, choices, hidden)

    def set_field(self, field: Field, value: Any) -> None:
        selection, old = self.workspace.selection, getattr(self.records[0], self.key)
        self.change(field, {getattr(record, self.key): {field.name: value} for record in self.records})
        if field.name == self.key:
            names = getattr(selection, self.selected) - {old} | {value}
            self.workspace.select(selection._replace(**{self.selected: names}))

    def change(self, field: Field, changes: Changes) -> None:
        changed = assign(self.workspace.project, self.subject, changes)
        self.workspace.edit(f"Set {field.label.lower()} of {self.description()}", changed)


class _Nodes(_Section):
    subject, known, selected = "node", fields.NODE, "nodes"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.total = Row(self.workspace, _TOTAL, self._spread)
        self.add(self.total, before="release")
        self.exit = QCheckBox("Exit: takes any number")
        self.exit.setToolTip("Whoever reaches this node is safe. For a shelter, give its room below instead.")
        self.exit.clicked.connect(self._toggle_exit)
        self.add(self.exit, before="demand")
        self.row("control").add_button(
            "draw", "See and forbid its turns", lambda: edit_turns(host, self.records[0].id)
        )
        self.as_it_began = QCheckBox("End as it began")
        self.as_it_began.setToolTip("Its tank must end with its opening stock, ready for the next plan.")
        self.as_it_began.clicked.connect(self._toggle_closing)
        self.add(self.as_it_began, before="closing_stock")
        self.setTabOrder(self.row("supply").box, self.total.box)
        self.setTabOrder(self.row("release").box, self.exit)

    def fill(self) -> None:
        nodes, task = self.records, self.workspace.problem.task
        self.fill_forms(control=fields.CONTROLS, post=fields.POSTS)
        self.row("control").button.setVisible(len(nodes) == 1 and self.workspace.problem.time_unit != "step")
        if len(nodes) > 1:
            self.row("supply").title.setText("Each")
        self.exit.setVisible(task.goal == "clear" or any(node.demand == ANY for node in nodes))
        self.total.setVisible(len(nodes) > 1)
        self.total.show_value(_sum(node.supply for node in nodes))
        may_have_goods = task.traits.takes_commodities or bool(self.workspace.project.base.commodities)
        for row in (self.row("supply"), self.row("demand"), self.row("deadline"), self.total):
            row.button.setVisible(may_have_goods)
        _tick(self.exit, [node.demand == ANY for node in nodes])
        _tick(self.as_it_began, [_ends_as_it_began(node) for node in self._tanks()])
        self.as_it_began.setVisible(task.traits.spans_horizon and bool(self._tanks()))

    def change(self, field: Field, changes: Changes) -> None:
        """A tank that ends as it began goes on doing so when its opening stock is changed."""
        tied = {node.id for node in self.records if _ends_as_it_began(node)}
        followed = {
            name: {**values, "closing_stock": total(values["supply"])}
            for name, values in changes.items()
            if name in tied and total(values.get("supply", ANY)) < ANY
        }
        super().change(field, {**changes, **followed})

    def remark_text(self) -> str:
        problem = self.workspace.problem
        if problem.nodes is self.workspace.project.base.nodes:
            return ""
        final: list[Node] = [problem.node(node.id) for node in self.records]
        pairs = list(zip(self.records, final, strict=True))
        effects = []
        if any(node.supply != after.supply for node, after in pairs) and any(node.supply for node in final):
            effects.append(
                f"{phrases.amount(problem, sum(total(node.supply) for node in final))} starting here"
            )
        if any(node.inflow != after.inflow for node, after in pairs):
            effects.append("departures over time")
        if any(node.demand != after.demand for node, after in pairs):
            effects.append("an exit" if any(node.demand == ANY for node in final) else "other room")
        return f"With zones and the scenario: {phrases.listing(effects)}." if effects else ""

    def _toggle_exit(self) -> None:
        self.set_field(fields.NODE["demand"], 0 if common_value(self.records, "demand") == ANY else ANY)

    def _tanks(self) -> list[Node]:
        return [node for node in self.records if 0 < total(node.supply) < ANY]

    def _toggle_closing(self) -> None:
        is_on = all(map(_ends_as_it_began, self._tanks()))
        stocks = {node.id: {"closing_stock": 0 if is_on else total(node.supply)} for node in self._tanks()}
        self.change(fields.NODE["closing_stock"], stocks)

    def _spread(self, _: Field, whole: Amount) -> None:
        """Exits and shelters in the selection are passed over, unless it holds nothing else."""
        homes = [node.id for node in self.records if not node.demand] or [node.id for node in self.records]
        shares = shared_out(whole, homes)
        self.change(
            fields.NODE["supply"], {node.id: {"supply": shares.get(node.id, 0)} for node in self.records}
        )


def _ends_as_it_began(node: Node) -> bool:
    return 0 < node.closing_stock == total(node.supply)


def _tick(box: QCheckBox, states: list[bool]) -> None:
    box.setTristate(False)
    box.setChecked(all(states))
    if any(states) and not all(states):
        box.setCheckState(Qt.CheckState.PartiallyChecked)


def _sum(amounts: Iterable[Amount]) -> Amount:
    plain, goods = 0.0, dict[str, float]()
    for amount in amounts:
        if isinstance(amount, dict):
            goods |= {name: goods.get(name, 0) + part for name, part in amount.items()}
        else:
            plain += amount
    return goods or plain


class _Links(_Section):
    subject, known, selected = "link", fields.LINK, "links"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.row("road_class").add_button("draw", "Edit the road classes", lambda: edit_road_classes(host))

    def fill(self) -> None:
        classes = {"": "none", **{road.name: road.name for road in self.workspace.project.road_classes}}
        by_class = set(fields.names_in(self.known, "Road")) - {"road_class", "length"}
        hidden = by_class if common_value(self.records, "road_class") == "" else ()
        is_pipe = hidden and job_of(self.workspace.problem).link == "pipeline"
        self.fill_forms(*(fields.names_in(self.known, "Road") if is_pipe else hidden), road_class=classes)

    def remark_text(self) -> str:
        problem, count = self.workspace.problem, len(self.records)
        if problem.links is self.workspace.project.base.links:
            return ""
        changed = sum(problem.link(link.id) != link for link in self.records)
        which = "this link" if count == 1 else f"{changed:,} of these"
        return f"A hazard or the scenario changes {which}." if changed else ""


class _Areas(_Section):
    key, selected = "name", "areas"

    def fill_forms(self, *hidden: str, **choices: Any) -> None:
        scenarios = {each.name: f"only in {each.name}" for each in self.workspace.project.scenarios}
        hidden += () if scenarios else ("scenario",)
        super().fill_forms(*hidden, scenario={BASE: "in every scenario", **scenarios}, **choices)


class _Zones(_Areas):
    subject, known = "zone", fields.ZONE

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.row("curve").add_button("draw", "Edit the departure curves", lambda: edit_departure_curves(host))

    def fill(self) -> None:
        self.fill_forms(curve=curve_choices(self.workspace.project), makes_exits=_SAFE_AT)

    def remark_text(self) -> str:
        vehicles = sum(zone.vehicles for zone in self.records)
        return f"{phrases.amount(self.workspace.project.base, vehicles)}, spread over the streets inside."


class _SafeAreas(_Areas):
    subject, known = "safe area", fields.SAFE_AREA

    def remark_text(self) -> str:
        return "Every road into a safe area is an exit."


class _Hazards(_Areas):
    subject, known = "hazard", fields.HAZARD

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.drift = Form(self.workspace, fields.DRIFT.values(), self._set_drift)
        self.body.addWidget(self.drift)

    def fill(self) -> None:
        hazards = self.records
        hidden = ["only_blocks"] * all(each.speed_factor for each in hazards)
        hidden += ["margin"] * (not any(each.is_dangerous for each in hazards))
        self.fill_forms(*hidden, only_blocks={False: "endangers people", True: "only blocks roads"})
        drifts = [each.spread or replace(fields.USUAL_DRIFT, direction=fields.STILL) for each in hazards]
        if all(isinstance(each, Drift) for each in drifts):
            unused = () if all(each.spread for each in hazards) else ("speed", "duration")
            self.drift.show_values(drifts, {"direction": fields.DIRECTIONS}, unused)
        else:
            self.drift.hide()

    def remark_text(self) -> str:
        spread = describe_spread(self.workspace.project.base, self.records[0]) * (len(self.records) == 1)
        rule = "Whoever cannot leave it in time is caught."
        rule = (
            rule
            if any(each.is_dangerous for each in self.records)
            else "It acts on roads, and catches nobody."
        )
        return f"It {spread}. {rule}" if spread else rule

    def _set_drift(self, field: Field, value: Any) -> None:
        def changed(drift: Drift | None) -> Drift | None:
            return (
                None if value == fields.STILL else replace(drift or fields.USUAL_DRIFT, **{field.name: value})
            )

        self.change(field, {each.name: {"spread": changed(each.spread)} for each in self.records})
