"""An Overpass reply in any of its forms, as the plain OpenStreetMap XML that osmium reads."""

import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import quoteattr

from planner_app.formats.json_text import parse_json
from planner_app.formats.sources import Reading
from planner_app.formats.xml_text import read_xml, root_element
from planner_app.project.cautions import Gravity

_VERTEX = re.compile(rb"<nd\s[^<>]*\blat\s*=[^<>]*>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_NODE_ID = re.compile(rb"""<node\b[^<>]*?\sid\s*=\s*["'](-?\d+)""")
_LEAST_MADE_UP_ID = 10**15


def plain_xml(reading: Reading) -> bytes:
    data = read_xml(reading) if root_element(reading) else _from_json(reading)
    if error := server_error(data):
        cause = f'The server gave up before the end ("{error}"), so roads are missing'
        reading.note("Warning", f"{cause}. Download the area again.", Gravity.PEOPLE)
    return _with_vertices_as_nodes(data) if _VERTEX.search(data) else data


def server_error(data: bytes | bytearray) -> str:
    """A server that runs out of time or memory still answers "OK", with a remark after what it has."""
    remark = re.search(rb"(?i)<remark>([^<]*(?:error|timed out|out of memory)[^<]*)", data)
    return " ".join(remark[1].decode(errors="replace").split()).rstrip(".")[:200] if remark else ""


def _with_vertices_as_nodes(data: bytes) -> bytes:
    """The reply to `out geom` has the coordinates in the ways, and may have no ids for them."""
    listed, nodes, ids = set(_NODE_ID.findall(data)), dict[bytes, bytes](), dict[bytes, bytes]()

    def reference(vertex: re.Match[bytes]) -> bytes:
        given = dict(_ATTRIBUTE.findall(vertex[0]))
        place = b'lat="%s" lon="%s"' % (given.get(b"lat", b""), given.get(b"lon", b""))
        node = given.get(b"ref") or ids.setdefault(place, b"%d" % (_LEAST_MADE_UP_ID + len(ids)))
        if node not in listed:
            nodes[node] = b'<node id="%s" %s/>' % (node, place)
        return b'<nd ref="%s"%s' % (node, b"/>" if vertex[0].endswith(b"/>") else b">")

    data = re.sub(rb"(?s)<way\b[^<>]*(?<!/)>.*?</way>", lambda way: _VERTEX.sub(reference, way[0]), data)
    return data.replace(b"</osm>", b"".join(nodes.values()) + b"</osm>")


def _from_json(reading: Reading) -> bytes:
    document = parse_json(reading.text_of(reading.path), reading.path, lenient=True)
    try:
        remark = str(document.get("remark", "")).replace("<", " ").replace("&", " ")
        elements = "\n".join("".join(_element(each)) for each in document["elements"])
    except (AttributeError, KeyError, TypeError) as error:
        raise reading.error(f"is not valid OpenStreetMap data: an element is malformed ({error})") from None
    return f'<osm version="0.6">{elements}<remark>{remark}</remark></osm>'.encode()


def _element(element: dict[str, Any]) -> Iterator[str]:
    if (kind := element["type"]) not in ("node", "way", "relation"):
        return
    yield f"<{kind}{_attributes(element, 'id', 'lat', 'lon')}>"
    places = element.get("geometry") or [None] * len(element.get("nodes", ()))
    for node, place in zip(element.get("nodes") or [None] * len(places), places, strict=True):
        # A vertex outside the area that was asked for has no place; 0 is no node's id.
        vertex = {"ref": node or (None if place else 0), **(place or {})}
        yield f"<nd{_attributes(vertex, 'ref', 'lat', 'lon')}/>"
    yield from (f"<member{_attributes(each, 'type', 'ref', 'role')}/>" for each in element.get("members", ()))
    yield from (
        f"<tag{_attributes({'k': k, 'v': v}, 'k', 'v')}/>" for k, v in element.get("tags", {}).items()
    )
    yield f"</{kind}>"


def _attributes(values: dict[str, Any], *keys: str) -> str:
    return "".join(f" {key}={quoteattr(str(values[key]))}" for key in keys if values.get(key) is not None)
