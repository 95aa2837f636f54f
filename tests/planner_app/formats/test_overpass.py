import pytest

from planner_app.errors import InputError
from planner_app.formats.networks.readers.overpass import download
from solver import Cancelled
from tests.planner_app.formats.loopback import overpass_server
from tests.planner_app.formats.samples import osm

BOX = (0, -0.01, 0.02, 0.03)
REPLY = osm(([1, 2], {"highway": "primary"}))


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


def test_the_area_is_asked_for_and_saved(tmp_path):
    with overpass_server(REPLY) as (address, queries):
        assert download(address, BOX, tmp_path / "a.osm").read_text() == REPLY
    assert "way[highway](-0.010000,0.000000,0.030000,0.020000)" in queries[0]


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("", 429, "too many requests"),
        ("", 504, "too busy"),
        ("", 406, "blocked"),
        ("", 500, "a fault of its own"),
        ("", 502, "a fault of its own"),
        ("<html>The server is probably too busy to handle your request</html>", 200, "too busy"),
        ("", 302, "error 302"),
        ("", 404, "error 404"),
        ("", 200, "empty reply"),
        (osm(), 200, "no roads in that area"),
        ("<html>Sign in</html>", 200, "did not send map data"),
        (REPLY[:-9], 200, "broke off"),
        (REPLY.replace("</osm>", "<remark>runtime error: Query timed out</remark></osm>"), 200, "in time"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_failure_is_explained_and_leaves_no_file(tmp_path, body, status, message):
    with overpass_server(body, status) as (address, _), pytest.raises(InputError, match=message):
        download(address, BOX, tmp_path / "a.osm")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_keeps_the_query(tmp_path, status):
    with overpass_server(REPLY, moved=status) as (address, queries):
        assert download(address, BOX, tmp_path / "a.osm").read_text() == REPLY
    assert queries == [queries[0]] * 2


def test_a_silent_server_times_out(tmp_path):
    with overpass_server(REPLY, hangs=True) as (address, _), pytest.raises(InputError, match="in time"):
        download(address, BOX, tmp_path / "a.osm", timeout=0.1)


def test_cancel_and_too_large_an_area(tmp_path):
    def cancel(progress):
        if progress.stage.startswith("Downloaded"):
            raise Cancelled

    with overpass_server(REPLY) as (address, queries):
        with pytest.raises(InputError, match="the limit is 2,500"):
            download(address, (0, 0, 5, 5), tmp_path / "a.osm")
        assert not queries
        with pytest.raises(Cancelled):
            download(address, BOX, tmp_path / "a.osm", progress=cancel)
    assert not list(tmp_path.iterdir())


def test_an_address_must_be_a_web_address(tmp_path):
    with pytest.raises(InputError, match="must start with https"):
        download((tmp_path / "b.osm").as_uri(), BOX, tmp_path / "a.osm")
