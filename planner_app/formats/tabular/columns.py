"""The headings under which each field is found, best first. Case, spaces, signs and units do not count."""

import re
from functools import lru_cache
from typing import NamedTuple

from planner_app.formats.units import is_unit_word, words_of


class Field(NamedTuple):
    key: str
    label: str
    headings: tuple[str, ...]


KNOWN_HEADINGS: set[str] = set()


def _field(key: str, label: str, headings: str) -> Field:
    KNOWN_HEADINGS.update(headings.split())
    return Field(key, label, tuple(headings.split()))


LINK_ID = _field("id", "Link id", "linkid id edgeid eid arcid link edge segmentid roadid identifier")
FROM = _field(
    "from",
    "From node",
    "fromnodeid fromnode fromid from initnode startnode startnodeid sourcenode sourceid source tail tailnode "
    "anode nodea nodefrom fnode nids u origin start node1 a src von",
)
TO = _field(
    "to",
    "To node",
    "tonodeid tonode toid to termnode endnode endnodeid targetnode targetid target head headnode "
    "bnode nodeb nodeto tnode nide v destination end node2 b dst dest nach",
)
NAME = _field("name", "Name", "name streetname roadname fullname street name1 stname pipename label nom")
LENGTH = _field("length", "Length", "length len distance dist linklength miles km metres meters länge")
SPEED = _field(
    "speed", "Speed", "freespeed freeflowspeed speed speedlimit maxspeed maxmph mph kph kmh ffs postedspeed"
)
TIME = _field(
    "time",
    "Travel time",
    "transit transittime freeflowtime traveltime fftt fft ftime time duration minutes drivetime seconds",
)
CAPACITY = _field("capacity", "Capacity", "capacity cap linkcapacity lanecapacity hourlycapacity kapazität")
LANES = _field("lanes", "Lanes", "lanes permlanes numlanes numberoflanes nlanes lanecount")
ROAD_CLASS = _field(
    "class",
    "Road class",
    "roadclass highway fclass facilitytype roadfunction roadtype functionalclass class linktypename type",
)
DIRECTION = _field(
    "direction", "Direction", "oneway isoneway direction twoway bidirectional directed dir traveldirection"
)
USES = _field("uses", "Allowed uses", "alloweduses modes allowedmodes")
WKT = _field("wkt", "Shape (WKT)", "geometry wkt geom thegeom shape wktgeom geometrywkt")

NODE_ID = _field("node-id", "Node id", "nodeid id node nid nodeno n osmid junction junctionid name")
X = _field("x", "X or longitude", "x xcoord xcoordinate lon longitude lng long easting pointx")
Y = _field("y", "Y or latitude", "y ycoord ycoordinate lat latitude northing pointy")

AT_NODE = _field("node", "Node", "node nodeid junction junctionid nid terminal site")
AT_LINK = _field("link", "Link", "link linkid edge edgeid road pipe pipeline segment")
PEOPLE = _field(
    "count",
    "Number of people",
    "population pop pop20 pop10 totalpopulation totalpop totpop poptotal people persons residents evacuees "
    "inhabitants occupants vehicles cars supply count einwohner",
)
ROOM = _field(
    "room", "Room", "capacity room spaces places beds maxcapacity evacuationcapacity evaccap cap demand"
)
START = _field(
    "start",
    "Start",
    "start starttime starts begin begins datetime timestamp from validfrom closes closedfrom arrival "
    "arrivaltime onset time hour clocktime when startdate date day",
)
END = _field("end", "End", "end endtime ends until finish to validto reopens closeduntil enddate")
SPEED_FACTOR = _field("speed-factor", "Share of normal speed", "speedfactor")


@lru_cache(maxsize=4096)
def spellings(heading: str) -> tuple[str, str]:
    """A heading run together in lower case without what is in brackets; and without a unit or year too."""
    words = words_of(re.sub(r"[(\[][^()\[\]]*[)\]]", " ", heading))
    whole = "".join(words)
    while len(words) > 1 and is_unit_word(words[-1]):
        words.pop()
    return whole, re.sub(r"(?<=\D)(19|20)\d\d$", "", "".join(words))


def is_known(heading: str) -> bool:
    return len(heading) < 80 and not KNOWN_HEADINGS.isdisjoint(spellings(heading))
