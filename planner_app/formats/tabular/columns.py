"""The headings under which each field is found, best first. Case, spaces, signs and units do not count."""

import re
from functools import lru_cache
from typing import NamedTuple

from planner_app.formats.units import is_unit_word, words_of
from planner_app.project.cautions import Gravity


class Field(NamedTuple):
    key: str
    label: str
    headings: tuple[str, ...]
    like: str = ""  # a pattern for other headings that may mean it, and must not go unread in silence
    gravity: Gravity = Gravity.VALUES  # of missing it


KNOWN_HEADINGS: set[str] = set()


def _field(key: str, label: str, headings: str, like: str = "", gravity: Gravity = Gravity.VALUES) -> Field:
    KNOWN_HEADINGS.update(headings.split())
    return Field(key, label, tuple(headings.split()), like, gravity)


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
LENGTH = _field(
    "length",
    "Length",
    "length len distance dist linklength seglength miles km metres meters länge",
    r"^(?!shape|st )(.*leng|.*\blen\b)",
)
SPEED = _field(
    "speed",
    "Speed",
    "freespeed freeflowspeed speed speedlimit speedlim spdlimit spdlim maxspeed maxmph mph kph kmh ffs "
    "ffspeed postedspeed postspeed postspd postedspeedlimit spd",
    r"speed|spd|mph|kph|kmh|veloc|vitesse|geschw|tempo",
)
TIME = _field(
    "time",
    "Travel time",
    "transit transittime freeflowtime traveltime fftt fft ftime fftime time duration minutes "
    "drivetime seconds",
    r"(trav|free|ff|run|drive|link|cong).*time|\btt\b|minutes",
)
CAPACITY = _field(
    "capacity",
    "Capacity",
    "capacity cap linkcapacity lanecapacity hourlycapacity kapazität",
    r"\bcap|cap\b|capac|kapaz|vph|throughput|sat.*flow|max.*flow",
)
LANES = _field(
    "lanes",
    "Lanes",
    "lanes permlanes numlanes numberoflanes nlanes nolanes lanecount throughlanes thrulanes totallanes",
    r"^(?!.*(bike|cycle|park|turn|width))(.*lane|.*\blns?\b)",
)
ROAD_CLASS = _field(
    "class",
    "Road class",
    "roadclass highway fclass facilitytype roadfunction roadtype functionalclass funcclass class "
    "linktypename mtfcc linktype type",
    r"class|\b(ro?a?d|street|st) ?type",
)
DIRECTION = _field(
    "direction",
    "Direction",
    "oneway isoneway direction twoway bidirectional directed dir traveldirection traveldir dirtravel "
    "directionoftravel flowdirection",
    r"(one|two|1|2) ?way|(trav|traf|flow).*dir|dir.*(trav|traf|flow)|^dir(ection)?$|directionality|einbahn",
    Gravity.ROADS,
)
USES = _field("uses", "Allowed uses", "alloweduses modes allowedmodes")
WKT = _field("wkt", "Shape (WKT)", "geometry wkt geom thegeom shape wktgeom geometrywkt")

# Where a table has two pairs, the place on the road says more than the home.
_PAIRS = "access{0} road{0} home{0} origin{0} intpt{0}"
NODE_ID = _field("node-id", "Node id", "nodeid id node nid nodeno n osmid junction junctionid name")
X = _field(
    "x",
    "X or longitude",
    "x xcoord xcoordinate lon longitude lng long easting pointx " + _PAIRS.format("lon"),
)
Y = _field("y", "Y or latitude", "y ycoord ycoordinate lat latitude northing pointy " + _PAIRS.format("lat"))

AT_NODE = _field("node", "Node", "node nodeid junction junctionid nid terminal site")
AT_LINK = _field("link", "Link", "link linkid edge edgeid road pipe pipeline segment")
PEOPLE = _field(
    "count",
    "Number of people",
    "population pop pop20 pop10 totalpopulation totalpop totpop poptotal people persons residents evacuees "
    "inhabitants occupants vehicles cars supply count einwohner "
    "p1001n p0010001 b01003001e pop100 usualresidents",
    r"\bpop|pop(ul|\b)|people|person|resident|evacuee|inhab|einw|bevölk|poblaci",
    Gravity.PEOPLE,
)
ROOM = _field(
    "room",
    "Room",
    "capacity room spaces places beds maxcapacity evacuationcapacity evaccap cap demand",
    r"\bcap\b|capac|kapaz|beds|\bcots|spaces|places|occupancy|max.*(people|person|occup)",
)
START = _field(
    "start",
    "Start",
    "start starttime starts begin begins datetime timestamp from validfrom closes closedfrom arrival "
    "arrivaltime onset time hour clocktime when hourbeginning hourending he intervalstart intervalending "
    "timeending starthour hours timerange timeofday period startdate date day",
    r"start|begin|arriv|onset",
)
END = _field(
    "end",
    "End",
    "end endtime ends until finish to validto reopens closeduntil endhour enddate",
    r"\bend|until|reopen",
)
SPEED_FACTOR = _field(
    "speed-factor", "Share of normal speed", "speedfactor speedshare speedmultiplier", r"speed|factor|slow"
)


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


def is_cut_short(column: str, heading: str) -> bool:
    """Whether it is what is left of the heading in a Shapefile, which keeps ten letters."""
    start = spellings(column)[0]
    is_telling = len(start) >= 8 and start not in ("freeflow", "evacuation")
    return len(column) == 10 and is_telling and spellings(heading)[0].startswith(start)


def looks_like(column: str, field: Field) -> bool:
    return bool(field.like and re.search(field.like, " ".join(words_of(column))))
