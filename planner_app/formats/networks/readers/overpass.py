"""Fetching the roads of a rectangle from an Overpass server, as an OpenStreetMap file."""

import http.client
import math
import re
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path
from typing import IO

from planner_app.atomic import replacing
from planner_app.errors import InputError
from planner_app.formats.limits import MAX_TEXT, MB
from planner_app.formats.networks.readers.osm_xml import server_error
from solver.progress import Progress, Report, ignore

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

PUBLIC_ADDRESS = "https://overpass-api.de/api/interpreter"
LARGEST_AREA = 2500  # square kilometres
_KM_PER_DEGREE = 111.2
_TOO_SLOW = "did not answer in time. Try a smaller area, or again later"
_BUSY = "is too busy. Try again in a few minutes, or use another server"
_BLOCKED = "has blocked requests from this computer or program. Use another server, or import an extract"
_REFUSALS = {
    400: "did not understand the request. Check that it is an Overpass server",
    **dict.fromkeys((403, 406), _BLOCKED),
    429: "has had too many requests from you. Wait a minute and try again",
    **dict.fromkeys((500, 502), "has a fault of its own. Try again later, or use another server"),
    **dict.fromkeys((503, 504), _BUSY),
}


class _Reposting(urllib.request.HTTPRedirectHandler):
    """The standard handler follows a redirect without the query, or not at all."""

    def redirect_request(
        self,
        request: urllib.request.Request,
        _reply: IO[bytes],
        _code: int,
        _message: str,
        _headers: object,
        address: str,
    ) -> urllib.request.Request | None:
        is_as_safe = address.startswith(("https://", f"{request.type}://"))
        return urllib.request.Request(address, request.data, request.headers) if is_as_safe else None


def area_of(box: Box) -> float:
    """In square kilometres."""
    west, south, east, north = box
    return (east - west) * (north - south) * math.cos(math.radians(south + north) / 2) * _KM_PER_DEGREE**2


def download(address: str, box: Box, path: Path, timeout: float = 180, progress: Report = ignore) -> Path:
    """Raises `InputError`, and then leaves no file."""
    request = _request(address, box, timeout)
    server = f"The Overpass server at {urllib.parse.urlsplit(address).hostname}"
    progress(Progress("Waiting for the Overpass server"))
    try:
        # The server gives up after `timeout` and says why, so it is allowed a little longer.
        with urllib.request.build_opener(_Reposting).open(request, timeout=timeout * 1.1) as reply:
            data = _received(reply, int(reply.headers.get("Content-Length") or 0), progress)
    except urllib.error.HTTPError as error:
        error.close()
        cause = _REFUSALS.get(error.code, f"refused the request (error {error.code}). Check its address")
    except (OSError, http.client.HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        cause = _TOO_SLOW if isinstance(reason, TimeoutError) else f"cannot be reached: {reason}"
    else:
        cause = _fault_in(data)
    if cause:
        raise InputError(f"{server} {cause}.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(data)
    return path


def _request(address: str, box: Box, timeout: float) -> urllib.request.Request:
    if not re.fullmatch(r"https?://[^\s/\[\]]+(/\S*)?", address):
        raise InputError(
            f'"{address}" is not the address of an Overpass server. It must start with https://.'
        )
    west, south, east, north = box
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError("The area must be given as west, south, east and north, in degrees.")
    if area_of(box) > LARGEST_AREA:
        raise InputError(
            f"The area is {area_of(box):,.0f} km², and the limit is {LARGEST_AREA:,} km². "
            "Draw a smaller one, or download an extract of the region and import that."
        )
    bounds = f"{south:.6f},{west:.6f},{north:.6f},{east:.6f}"
    roads = f"way[highway]({bounds})->.roads;(.roads;.roads >;rel(bw.roads)[type=restriction];)"
    query = f"[out:xml][timeout:{math.ceil(timeout)}];{roads};out body;"
    data = urllib.parse.urlencode({"data": query}).encode()
    return urllib.request.Request(address, data, {"User-Agent": "Clearway evacuation planner"})


def _received(reply: IO[bytes], expected: int, progress: Report) -> bytearray:
    data = bytearray()
    while piece := reply.read(1 << 16):
        data += piece
        if len(data) > MAX_TEXT:
            raise InputError(
                f"The reply is larger than the limit of {MAX_TEXT // MB} MB. Try a smaller area."
            )
        progress(Progress(f"Downloaded {len(data) / MB:.1f} MB", len(data) / expected if expected else None))
    return data


def _fault_in(data: bytearray) -> str:
    if not data.strip():
        return "sent an empty reply. Try again later"
    if b"<osm" not in data[:2000]:
        return _BUSY if b"too busy" in data else "did not send map data. Check its address"
    if error := server_error(data[-5000:]):
        return _BUSY if "too busy" in error else _TOO_SLOW if "timed out" in error else f"gave up: {error}"
    if b"<way" not in data:
        return "has no roads in that area"
    return "" if b"</osm>" in data[-200:] else "broke off before the end. Try again"
