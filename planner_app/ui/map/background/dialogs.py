"""Choosing a tile server, and giving the distance between two points."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QRadioButton, QSpinBox

from planner_app.errors import InputError
from planner_app.project.editing import placing
from planner_app.project.fields.labels import REQUIRED, Field
from planner_app.ui.map.background.tile_settings import KNOWN_SERVERS, TileServer, choose_server, last_server
from planner_app.ui.map.dialog import FormDialog
from solver.model import Floats

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView

# Of the "zone" kind since it is read by the same plain rule: a finite number that is not negative.
from solver.model.rules import size

_DISTANCE = Field(
    "zone", "distance", "Distance", "number", "Between the two points.", "m", REQUIRED, "", rule=size
)


def choose_tiles(view: "MapView") -> FormDialog:
    introduction = (
        "Clearway fetches the tiles in view from this server, which thereby learns what area you look at. "
        "Keep to the server's terms of use. Everything else works without tiles."
    )
    dialog = FormDialog(view, "Online map", introduction, "Show the map")
    known, address, credit, zoom = QComboBox(), QLineEdit(), QLineEdit(), QSpinBox(minimum=1, maximum=24)
    address.setObjectName("address")
    zoom.setToolTip("The highest zoom level that the server has")
    address.setPlaceholderText("https://example.org/{z}/{x}/{y}.png")
    credit.setPlaceholderText("Shown in the corner of the map")
    known.addItems([*KNOWN_SERVERS, "Another server"])
    for title, box in (("Server", known), ("Address", address), ("Credit", credit), ("Closest zoom", zoom)):
        dialog.form.addRow(title, box)

    def show(server: TileServer) -> None:
        for box, text in ((address, server.address), (credit, server.credit)):
            box.setText(text)
            box.setCursorPosition(0)
        zoom.setValue(server.most_zoom)

    def name_the_server() -> None:
        names = [name for name, server in KNOWN_SERVERS.items() if server.address == address.text()]
        known.setCurrentText(names[0] if names else "Another server")

    def apply() -> None:
        server = TileServer(address.text().strip(), credit.text().strip(), zoom.value())
        server.check()
        choose_server(server)
        view.reload_tiles()

    address.textChanged.connect(name_the_server)
    known.textActivated.connect(lambda name: show(KNOWN_SERVERS.get(name, TileServer(""))))
    show(last_server())
    dialog.apply = apply
    dialog.open()
    return dialog


def ask_scale(view: "MapView", ends: Floats) -> FormDialog:
    project, projection = view.workspace.project, view.scene.geometry.projection
    dialog = FormDialog(
        view, "Set the scale", "How far apart are the two points in reality?", "Set the scale"
    )
    read = dialog.add_field(_DISTANCE, REQUIRED, project.base)
    has_choice = bool(project.background.image and project.base.nodes and projection.unit)
    together = QRadioButton("The network was drawn on this image")
    together.setChecked(True)
    image_only = QRadioButton("The network is right; resize only the image")
    building = QCheckBox("This is a building: people walk, timed in seconds")
    is_new = bool(project.background.image) and not (project.base.nodes or projection.is_geographic)
    building.setChecked(is_new)
    for option in (together, image_only) if has_choice else (building,) if is_new else ():
        dialog.form.addRow(option)

    def apply() -> None:
        if not (metres := read()):
            raise InputError("The distance must be more than 0.")
        scale = (
            placing.scale_image
            if projection.is_geographic or image_only.isChecked()
            else placing.scale_drawing
        )
        scaled = scale(project, ends, metres)
        view.workspace.edit("Set the scale", placing.as_building(scaled) if building.isChecked() else scaled)

    dialog.apply = apply
    dialog.start_at("distance")
    dialog.open()
    return dialog
