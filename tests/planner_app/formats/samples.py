"""Small files in each format, and a folder in which to write and import them."""

import json
from io import BytesIO
from pathlib import Path

import openpyxl

from planner_app.files import open_project
from planner_app.formats.importing import Request, run_import
from planner_app.formats.sources import Source, warnings_of

FAULTS = Path(__file__).with_name("faults")
"""Files that were once misread, in a folder for each kind of fault."""

# Three nodes about 1,112 m and 1,113 m apart, near the equator so that the sums are easy.
NODES = "id,lon,lat\n007,10.001,0.001\nCafé,10.011,0.001\nc,10.011,0.011\n"
LINKS = (
    "id,from,to,length (m),speed (km/h),capacity (veh/h),name\n"
    "1,007,Café,1113.5,60,1800,Müller Road\n"
    "2,Café,c,1200,40,900,Quay\n"
)
GMNS = {
    "link.csv": "link_id,from_node_id,to_node_id,directed,length,capacity,free_speed,lanes,allowed_uses\n"
    "a,1,2,true,0.7,900,30,2,ALL\nb,2,3,false,0.7,600,30,1,motor\nw,1,3,false,1,0,3,0,WALK\n",
    "node.csv": "node_id,x_coord,y_coord,zone_id\n1,10.001,0.001,9\n2,10.011,0.001,\n3,10.011,0.011,\n",
    "config.csv": "dataset_name,long_length,speed,crs\nTiny,mile,mph,4326\n",
    "use_group.csv": 'use_group,uses\nmotor,"car, truck"\nall,"motor, walk"\n',
    "demand.csv": "o_zone_id,d_zone_id,volume\n9,3,40\n9,2,2\n",
}
# The quick way from zone 1 to node 4 would be through zone 2.
TNTP = {
    "Tiny_net.tntp": "<NUMBER OF ZONES> 2\t\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 4\n"
    "<ORIGINAL HEADER>~\tfrom\tto\tcapacity (veh/h)\tlength (km)\tfftt (min)\n<END OF METADATA>\n\n"
    "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n"
    "\t1\t3\t999999\t1\t0\t0.15\t4\t0\t0\t1\t;\n 3 2 600 1 1 0.15 4 0 0 1;\n"
    "2 4 600 1 1 0.15 4 0 0 1\n3 4 1200 9 9 0.15 4 0 0 1 ; ~ the long way\n",
    "Tiny_node.tntp": "1 0 0\n2 2000 0\n3 1000 0\n4 3000 0\n",
    "Tiny_trips.tntp": "<TOTAL OD FLOW> 3e+001\n<END OF METADATA>\nOrigin \t1\n 1 : 5.0;  2 : 2.5e+001;\n",
}
MATSIM = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network><attributes><attribute name="coordinateReferenceSystem">EPSG:32631</attribute></attributes>
<nodes><node id="-1" x="500000" y="0"/><node id="2" x="501000" y="0"/></nodes>
<links capperiod="12:00:00">
<link id="1-2" from="-1" to="2" length="1000" freespeed="10" capacity="14400" permlanes="2" modes="car,bus"/>
<link id="rail" from="2" to="-1" length="1000" freespeed="Infinity" capacity="9999" modes="pt"/>
</links></network>
"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>
<key id="c" for="graph" attr.name="crs"/><key id="o" for="edge" attr.name="oneway"/>
<key id="h" for="edge" attr.name="highway"/><key id="s" for="edge" attr.name="maxspeed"/>
<key id="l" for="edge" attr.name="lanes"/><key id="n" for="edge" attr.name="name"/>
<key id="f" for="edge" attr.name="from"/><key id="t" for="edge" attr.name="to"/>
<graph edgedefault="undirected"><data key="c">epsg:4326</data>
<node id="1"><data key="x">10.001</data><data key="y">0</data></node>
<node id="2"><data key="x">10.011</data><data key="y">0</data></node>
<node id="3"><data key="x">10.021</data><data key="y">0</data></node>
<edge source="1" target="2" id="0"><data key="o">True</data><data key="h">primary</data>
<data key="f">2</data><data key="t">1</data></edge>
<edge source="2" target="3" id="0"><data key="o">False</data><data key="h">['primary', 'tertiary']</data>
<data key="s">['25 mph', '15 mph']</data><data key="l">['4', '6']</data>
<data key="n">['A', "St John's"]</data></edge>
</graph></graphml>
"""


def osm(*ways, nodes=range(1, 10), extra=""):
    """Each way is its node ids and its tags. Node n lies n thousandths of a degree east."""
    text = "".join(f'<node id="{n}" lat="0" lon="{abs(n) / 1000}"/>\n' for n in nodes) + extra
    for number, (refs, tags) in enumerate(ways, 1):
        text += f'<way id="{number}">' + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        text += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()) + "</way>\n"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{text}</osm>\n'


def geojson(*features, crs="EPSG:32631", kind="LineString"):
    """Each feature is coordinates, or those and its properties. The system counts in true metres."""

    def moved(part):
        return (
            [moved(each) for each in part]
            if isinstance(part[0], list | tuple)
            else [part[0] + 5e5, *part[1:]]
        )

    pairs = [each if isinstance(each[-1], dict) else (each, {}) for each in features]
    listed = [
        {"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": moved(shape)}}
        for shape, own in pairs
    ]
    named = {"type": "name", "properties": {"name": crs}}
    return json.dumps({"type": "FeatureCollection", "crs": named, "features": listed})


class Folder:
    def __init__(self, path):
        self.path = path
        self.last = None

    def write(self, files):
        for name, content in files.items():
            (self.path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return [self.path / name for name in files]

    def project(self, files, *, named=1, answers=None, **options):
        """Writes the files, and imports the first `named` of them."""
        sources = tuple(map(Source, self.write(files)[:named]))
        self.last = run_import(Request(sources, answers=answers or {}, **options))
        return self.last.project

    def problem(self, files, **options):
        return self.project(files, **options).base

    def sample(self, name, *, travel="driving", answers=None, **roles):
        """Imports a file of `FAULTS`, with others of its folder in the roles given."""
        path = FAULTS / name
        is_problem = path.name in ("p.json", "m.json", "problem.json")
        sources = [] if is_problem else [Source(path)]
        sources += (Source(path.parent / file, role) for role, file in roles.items())
        project = open_project(path)[0] if is_problem else None
        self.last = run_import(Request(tuple(sources), travel, 1, project, answers or {}))
        return self.last.project

    @property
    def warnings(self):
        return "\n".join(each.text for each in warnings_of(self.last.accounts))

    @property
    def notes(self):
        return "\n".join(f"{kind}: {text}" for each in self.last.accounts for kind, text, _ in each.notes)


def ends(problem):
    return sorted((link.tail, link.head) for link in problem.links)


def by_name(problem):
    """The links of each street, from its lowest tail."""
    named = {}
    for link in sorted(problem.links, key=lambda link: link.tail):
        named.setdefault(link.name, []).append(link)
    return named


def lines(*properties, crs="EPSG:32631", origin=(0, 0)):
    """A street of 1,000 units for each set of properties, end to end."""
    x, y = origin
    ends = [[(x + 1000 * n, y), (x + 1000 * n + 1000, y)] for n in range(len(properties))]
    return {"roads.geojson": geojson(*zip(ends, properties, strict=True), crs=crs)}


def workbook(sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row.split(",") if isinstance(row, str) else row)
    book.save(data := BytesIO())
    return data.getvalue()
