"""Tiles from a server on the loopback address and from a file, and floor plans."""

import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QColor, QImage

from planner_app.project.geometry.projection import WORLD
from planner_app.project.project import Project
from planner_app.ui.map.background.menu import Backgrounds
from planner_app.ui.map.background.pictures import themed
from planner_app.ui.map.background.tile_settings import TileServer, choose_server
from planner_app.ui.map.background.tiles import tiles_in_view
from planner_app.ui.map.camera import Camera
from solver import Node, Problem

ON_EARTH = Project(Problem((Node("a", 9.5, 47.1), Node("b", 9.6, 47.2)), crs="EPSG:4326"))


def picture(colour, width=256, height=256, kind="PNG"):
    image, buffer = QImage(width, height, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor(colour))
    image.save(buffer, kind)
    return buffer.data().data()


def is_red(hand, place):
    return hand.colour_at(place).green() < 120


@pytest.fixture
def backgrounds(hand):
    return hand.view.findChild(Backgrounds)


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.requests.append((self.path, self.headers["User-Agent"]))
            served.conditions.append(self.headers["If-None-Match"])
            self.send_response(served.status)
            self.send_header("Content-Length", str(len(served.body)))
            for header in served.extra_headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(served.body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.requests, served.status, served.body, served.extra_headers = [], 200, picture("red"), {}
        served.address = f"http://127.0.0.1:{served.server_port}/{{z}}/{{x}}/{{y}}.png"
        served.conditions = []
        served.socket.listen(32)
        thread = threading.Thread(target=served.serve_forever, args=(0.02,))
        thread.start()
        yield served
        served.shutdown()
        thread.join()


def turn_on(hand, server):
    choose_server(None)
    hand.view.reload_tiles()
    choose_server(TileServer(server.address, "© Us"))
    hand.view.reload_tiles()


def wait_for_tiles(hand, qtbot):
    tiles = tiles_in_view(hand.view.camera, 1, range(20))
    qtbot.waitUntil(lambda: all(map(hand.view.tiles.has, tiles)), timeout=20_000)
    return sorted(f"/{zoom}/{x}/{y}.png" for zoom, x, y in tiles)


def test_tiles_are_off_until_chosen_and_then_only_those_in_view_are_fetched(hand, backgrounds, server, qtbot):
    hand.open(ON_EARTH)
    assert not hand.view.tiles.is_on
    backgrounds.choose_server()
    hand.answer(address=server.address.replace("{y}", "0"))
    assert "must contain {z}, {x} and {y}" in hand.dialog.error.text()
    hand.answer(address=server.address)
    in_view = wait_for_tiles(hand, qtbot)
    assert sorted(path for path, _ in server.requests) == in_view
    assert all(agent.startswith("Clearway/") for _, agent in server.requests)
    assert is_red(hand, (9.55, 47.15))
    backgrounds.turn_tiles_off()
    assert not is_red(hand, (9.55, 47.15))


@pytest.mark.parametrize(("headers", "rounds"), [({}, 1), ({"Cache-Control": "no-store"}, 2)])
def test_tiles_are_kept_on_disk_unless_the_server_forbids_it(hand, server, qtbot, headers, rounds):
    server.extra_headers = headers
    hand.open(ON_EARTH)
    for _ in range(2):
        turn_on(hand, server)
        in_view = wait_for_tiles(hand, qtbot)
    assert len(server.requests) == rounds * len(in_view)
    assert hand.view.tiles.credit == "© Us"


def test_a_sign_in_page_is_not_kept_in_place_of_a_tile(hand, server, qtbot):
    server.body, server.extra_headers = b"<html>Sign in</html>", {"Cache-Control": "max-age=9999"}
    hand.open(ON_EARTH)
    turn_on(hand, server)
    qtbot.waitUntil(lambda: "did not send a picture" in hand.view.tiles.notice, timeout=20_000)
    server.body = picture("red")
    turn_on(hand, server)
    wait_for_tiles(hand, qtbot)


def test_expired_tiles_are_confirmed_cheaply_and_outlive_a_failing_server(hand, server, qtbot):
    server.extra_headers = {"Cache-Control": "max-age=0", "ETag": '"one"'}
    hand.open(ON_EARTH)
    for rounds, status in enumerate((200, 304, 500, 500), 1):
        server.status, server.body = status, server.body * (status == 200)
        turn_on(hand, server)
        count = len(wait_for_tiles(hand, qtbot))
        qtbot.waitUntil(lambda asked=rounds * count: len(server.conditions) == asked, timeout=20_000)
        assert is_red(hand, (9.55, 47.15))
    assert server.conditions == [None] * count + ['"one"'] * 3 * count


def test_a_server_that_asks_for_a_pause_gets_it_and_is_then_asked_again(hand, server, qtbot):
    server.status, server.extra_headers = 429, {"Retry-After": "2"}
    hand.open(ON_EARTH)
    turn_on(hand, server)
    qtbot.waitUntil(lambda: "asks for a pause" in hand.view.tiles.notice, timeout=20_000)
    qtbot.wait(100)
    server.status, asked = 200, len(server.requests)
    turn_on(hand, server)
    qtbot.wait(400)
    assert len(server.requests) == asked
    wait_for_tiles(hand, qtbot)


@pytest.mark.parametrize(("status", "cause"), [(403, "answered 403"), (200, "did not send a picture")])
def test_a_server_that_refuses_is_reported_and_not_asked_again(hand, server, qtbot, status, cause):
    server.status, server.body = status, b"<html>No</html>"
    hand.open(ON_EARTH)
    turn_on(hand, server)
    qtbot.waitUntil(lambda: cause in hand.view.tiles.notice, timeout=20_000)
    hand.view.redraw()
    qtbot.wait(300)
    assert len(server.requests) == len(set(server.requests))


def test_the_tile_under_a_place():
    east_and_north = Camera(WORLD / 8, WORLD / 8, scale=256 * 4 / WORLD, width=100, height=100)
    assert tiles_in_view(east_and_north, 1, range(20)) == [(2, 2, 1)]


def tile_file(path, data):
    """With one tile: the north-east quarter of the world."""
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        file.execute("CREATE TABLE metadata (name, value)")
        file.execute("INSERT INTO tiles VALUES (1, 1, 1, ?)", (data,))
        file.execute("INSERT INTO metadata VALUES ('attribution', '<a href=\"x\">&copy; Us</a>')")
    return path


def test_a_tile_file_puts_an_empty_project_on_the_map(hand, backgrounds, qtbot, tmp_path):
    hand.open(Project())
    backgrounds.use_tile_file(tile_file(tmp_path / "my map #1.mbtiles", picture("red")))
    qtbot.waitUntil(lambda: is_red(hand, (60, 30)))
    assert not is_red(hand, (60, -20))
    assert (hand.base.crs, hand.view.tiles.credit) == ("EPSG:4326", "© Us")
    project = hand.project
    hand.open(Project())
    (tmp_path / "my map #1.mbtiles").unlink()
    hand.open(project)
    assert "there is no such file" in hand.view.tiles.notice


def test_files_that_cannot_be_shown_are_refused(hand, backgrounds, errors, tmp_path):
    (tmp_path / "notes").write_text("Neither tiles nor a picture. " * 9)
    backgrounds.use_tile_file(tile_file(tmp_path / "vector.mbtiles", b"\x1f\x8b"))
    backgrounds.use_tile_file(tmp_path / "notes")
    backgrounds.use_image(tmp_path / "notes")
    backgrounds.choose_server()
    causes = ["holds vector tiles", "is not an MBTiles file", "is not a picture", "plain drawing"]
    assert [cause in error for cause, error in zip(causes, errors, strict=True)] == [True] * 4
    assert hand.steps == 0


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "BMP"])
def test_a_floor_plan_is_scaled_by_two_points_and_drawn_on(hand, backgrounds, tmp_path, kind):
    hand.open(Project())
    (tmp_path / "plan").write_bytes(picture("red", 300, 200, kind))
    backgrounds.use_image(tmp_path / "plan")
    assert is_red(hand, (0, 0))
    hand.click((-200, 0), (200, 0))
    hand.answer(distance="0")
    assert "more than 0" in hand.dialog.error.text()
    hand.answer(distance="20")
    hand.key("l")
    hand.click((0, 0), (0, 200))
    link = hand.base.links[0]
    assert (hand.base.time_unit, link.road_class, hand.steps) == ("s", "corridor", 3)
    assert (link.length, link.transit) == pytest.approx((10, 10 / 4.3 * 3.6), rel=0.02)


def test_an_image_is_moved_under_the_network(hand, backgrounds, tmp_path):
    (tmp_path / "site.png").write_bytes(picture("red"))
    backgrounds.use_image(tmp_path / "site.png")
    left = hand.project.background.image_bounds[0]
    next(action for action in backgrounds.menu.actions() if "Move" in action.text()).trigger()
    hand.drag((200, 100), (300, 100))
    pixel = 1 / hand.view.camera.scale
    assert hand.project.background.image_bounds[0] == pytest.approx(left + 100, abs=pixel)


def test_paper_turns_dark_in_the_dark_theme_and_a_photograph_does_not(qapp):
    paper, photograph = (QImage.fromData(picture(colour)) for colour in ("#fff0f0", "#406030"))
    assert themed(paper, is_dark=True).pixelColor(0, 0).name() == "#2f2424"
    assert themed(photograph, is_dark=True).pixelColor(0, 0).name() == "#406030"
