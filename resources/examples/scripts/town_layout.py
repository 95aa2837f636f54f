"""Wrenmouth, an invented town: its coast, river, main roads and districts. Metres, x east and y north."""

from typing import NamedTuple

Point = tuple[float, float]


class MainRoad(NamedTuple):
    name: str
    road_class: str
    through: list[Point]  # roads meet where they share one of these
    lanes: int = 1


class District(NamedTuple):
    name: str
    inside: list[Point]  # a point in each of its parts between main roads
    block_hectares: float
    vehicles: int
    has_closes: bool = False  # dead-end streets, as in a suburb


class Shelter(NamedTuple):
    name: str
    place: Point
    room: int


# fmt: off
COAST = [
    (-9000, 300), (-4500, 900), (-2400, 350), (-1100, 760), (-450, 560), (-120, 300), (170, 330), (380, 600),
    (700, 790), (1150, 910), (1850, 940), (2400, 790), (2800, 730), (3050, 640), (3280, 560), (3440, 270),
    (3950, 60), (4380, 190), (4660, 520), (4770, 1000), (4920, 1330), (5250, 1420), (5600, 1330),
    (5950, 1050), (6500, 960), (7400, 1350), (9500, 900), (15000, 1500),
]
RIVER = [  # x, y, width
    (3090, 500, 420), (3090, 850, 300), (3050, 1150, 210), (3030, 1470, 170), (3100, 1780, 150),
    (3220, 2070, 130), (3340, 2370, 120), (3340, 2650, 110), (3170, 3000, 95), (3200, 3350, 85),
    (3520, 3650, 75), (3500, 4200, 65), (3000, 5000, 55), (3400, 6500, 40), (2700, 9000, 30),
]
CREEK = [(5260, 1300, 190), (5290, 1560, 80), (5190, 1800, 55), (5300, 2050, 35), (5180, 2350, 14)]
PIERS = [[(1500, 980), (1490, 620)], [(2760, 780), (2740, 480), (2930, 380)], [(3400, 400), (3220, 270),
        (3110, 290)]]
BEACHES = [[(430, 660), (700, 800), (1150, 920), (1850, 950), (2350, 815)], [(3560, 190), (3950, 70),
        (4380, 200), (4620, 460)]]
COUNTRYSIDE = {
    "Wren Marsh": [(4850, 1200), (4900, 1800), (5000, 2300), (5300, 2450), (5550, 2050), (5950, 1600),
        (6600, 1400), (6500, 900), (5700, 1000)],
    "Hanger Wood": [(-150, 2950), (250, 2700), (750, 2720), (850, 3150), (1200, 3550), (700, 4100),
        (350, 3600), (-300, 3500)],
    "Abbey Wood": [(3750, 3150), (4100, 3020), (4600, 2850), (5200, 2950), (5300, 3600), (4700, 3500),
        (4100, 3900)],
    "Gull Head": [(-900, 450), (-700, 1100), (-300, 1150), (0, 960), (260, 880), (250, 300), (-100, 150)],
    "Water Meadows": [(2850, 3050), (2800, 3400), (3200, 3850), (3500, 3500), (3380, 2900), (3150, 2800)],
}

MAIN_ROADS = [
    MainRoad("Moor Road", "trunk", [(1900, 2520), (1850, 2780), (1740, 3040), (1600, 3260), (1560, 3480)], 2),
    MainRoad("Ring Road", "primary", [(640, 2120), (880, 2300), (1200, 2400), (1900, 2520), (2550, 2620),
        (3130, 2640)], 2),
    MainRoad("Jubilee Bridge", "primary", [(3130, 2640), (3560, 2610)]),
    MainRoad("Eastern Avenue", "primary", [(3560, 2610), (3870, 2540), (4150, 2380), (4480, 2010),
        (4600, 1520)], 2),
    MainRoad("Upland Road", "primary", [(640, 2120), (380, 2270), (60, 2360), (-260, 2620)], 2),
    MainRoad("Marsh Road", "secondary", [(4600, 1520), (4860, 1560)]),
    MainRoad("The Causeway", "secondary", [(4860, 1560), (5280, 1620), (5640, 1790)]),
    MainRoad("Coast Road", "secondary", [(5640, 1790), (5850, 2050), (5930, 2450)]),
    MainRoad("High Street", "secondary", [(1800, 1640), (2350, 1530), (2830, 1460)]),
    MainRoad("Western Road", "secondary", [(430, 1450), (760, 1570), (1090, 1630), (1800, 1640)]),
    MainRoad("Old Bridge", "tertiary", [(2830, 1460), (3230, 1470)]),
    MainRoad("Fore Street", "secondary", [(3230, 1470), (3560, 1430), (3920, 1420), (4600, 1520)]),
    MainRoad("Mill Bridge", "residential", [(3040, 2110), (3400, 2010)]),
    MainRoad("Cliff Road", "secondary", [(540, 850), (440, 1130), (430, 1450), (490, 1820), (640, 2120)]),
    MainRoad("The Esplanade", "tertiary", [(540, 850), (820, 960), (1160, 1030), (1850, 1055), (2420, 905),
        (2850, 870)]),
    MainRoad("West Quay", "tertiary", [(2850, 870), (2860, 1160), (2830, 1460), (2910, 1810), (3040, 2110),
        (3150, 2390), (3130, 2640)]),
    MainRoad("East Quay", "secondary", [(3340, 860), (3260, 1160), (3230, 1470), (3290, 1740), (3400, 2010),
        (3530, 2320), (3560, 2610)]),
    MainRoad("Marine Drive", "tertiary", [(3340, 860), (3420, 590), (3570, 350), (3970, 195), (4330, 310),
        (4540, 590), (4630, 1020), (4600, 1520)]),
    MainRoad("Beacon Road", "secondary", [(3970, 195), (3990, 520), (3940, 880), (3920, 1420), (3990, 1930),
        (4150, 2380)]),
    MainRoad("Pilot Street", "tertiary", [(3340, 860), (3650, 850), (3940, 880), (4300, 930), (4630, 1020)]),
    MainRoad("Park Road", "tertiary", [(1160, 1030), (1090, 1630), (1110, 2030), (1200, 2400)]),
    MainRoad("Station Road", "secondary", [(1850, 1055), (1800, 1640), (1880, 2090), (1900, 2520)]),
    MainRoad("Castle Street", "tertiary", [(2420, 905), (2400, 1220), (2350, 1530), (2430, 2090),
        (2550, 2620)]),
    MainRoad("Highfield Crescent", "tertiary", [(1200, 2400), (1190, 2700), (1380, 2950), (1740, 3040),
        (2200, 3080), (2480, 2920), (2550, 2620)]),
]
# Streets beyond the main roads, by district. An end that is near an earlier road joins it.
OUTSKIRTS = {
    "Westcliff": [
        [(440, 1130), (260, 1150), (170, 1320), (240, 1470), (430, 1450)], [(170, 1320), (40, 1290),
            (-70, 1170)],
        [(460, 1700), (290, 1770), (230, 1960), (310, 2120), (380, 2270)], [(230, 1960), (110, 1960),
            (10, 1890)],
        [(490, 1820), (400, 1900), (390, 2010)], [(780, 2240), (720, 2380), (740, 2520)],
        [(1000, 2350), (960, 2490), (1000, 2610)], [(200, 2320), (240, 2450), (340, 2520)],
    ],
    "Highfield": [
        [(1250, 2820), (1120, 2900), (1070, 3020)], [(1950, 3070), (1960, 3220), (2080, 3310), (2250, 3250),
            (2280, 3060)],
        [(2080, 3310), (2090, 3400), (2050, 3480)], [(2480, 2920), (2590, 2990), (2640, 3110)],
        [(1680, 3140), (1540, 3120), (1410, 3170)],
    ],
    "Millside": [[(2700, 2630), (2720, 2770), (2850, 2840), (2980, 2780), (3010, 2640)]],
    "Eastgate": [
        [(3680, 2595), (3700, 2760), (3870, 2830), (4060, 2750), (4150, 2580), (4080, 2430)],
        [(3870, 2830), (3870, 2690), (3850, 2545)], [(3700, 2760), (3590, 2850), (3540, 2990)],
        [(4060, 2750), (4170, 2830), (4310, 2850)], [(4270, 2270), (4410, 2400), (4590, 2390), (4660, 2220),
            (4480, 2010)],
        [(4590, 2390), (4660, 2490), (4770, 2540)], [(4560, 1790), (4690, 1840), (4770, 1950)],
    ],
}
FLOODED_ROAD, FLOOD_MINUTE = "The Causeway", 40
EXITS = {"Moor Road exit": (1560, 3480), "Upland Road exit": (-260, 2620), "Coast Road exit": (5930, 2450)}

DISTRICTS = [
    District("Old Town", [(2650, 1200), (2100, 1300)], 2.6, 1150),
    District("Westcliff", [(800, 1250), (800, 1900)], 6.5, 650, has_closes=True),
    District("Seafront", [(1500, 1300)], 3.4, 700),
    District("St Anne's", [(1500, 2000), (2150, 2050)], 5.6, 950, has_closes=True),
    District("Millside", [(2750, 2000)], 4.6, 600),
    District("Highfield", [(1550, 2750), (2200, 2800)], 7.0, 450, has_closes=True),
    District("Harbourside", [(3600, 1150), (4250, 1200)], 3.2, 2100),
    District("Beacon Point", [(3750, 600), (4250, 650)], 4.0, 1700),
    District("Eastgate", [(3700, 1900), (4250, 1800)], 5.2, 2200, has_closes=True),
]
SHELTERS = [
    Shelter("Highfield School", (2200, 2820), 700),
    Shelter("St Anne's Sports Ground", (1480, 2180), 500),
    Shelter("Eastgate College", (3800, 2280), 400),
]
PARKS = [(930, 1330), (2150, 1750), (2620, 1130), (4200, 520), (2830, 2330)]

STREET_NAMES = """
Acacia Albert Albion Alder Anchor Apple Ash Aspen Baker Barley Bay Beech Bell Birch Bishop Bramble Brewery
Brook Capstan Cedar Chandler Chapel Cherry Chestnut Church Clover Cockle Compass Cooper Coral Cormorant Crown
Curlew Dolphin Dove Draper Dune Elder Elm Fern Ferry Finch Forge Foundry Foxglove Garden George Glebe Gorse
Granary Grove Hawthorn Hazel Heather Heron Herring Holly Hope Ivy Juniper Keel Kestrel King Lantern Larch
Lark Laurel Lime Linden Linnet Lobster Malt Manor Maple Mariner Market Mason Meadow Mulberry Myrtle Nelson
Net Oak Orchard Osprey Oyster Pear Pebble Pine Plover Poplar Primrose Priory Puffin Queen Rectory Reed Robin
Rope Rose Rowan Sail Salt Samphire Sandpiper School Shell Silver Smith Sorrel Spring Swallow Swan Sycamore
Tanner Teal Tern Thistle Thrift Tide Trinity Union Vine Walnut Weaver Well Wheel Willow Windmill Yew
""".split()  # noqa: SIM905
# fmt: on
