"""Following notices and cards as they are worded, one vehicle at a time. It shares no code with the solver.

A driver knows the street map, the words of the zone's notice, and where the numbered posts stand.
"""

import heapq
import math
import re
from collections import defaultdict
from datetime import datetime
from itertools import count, cycle, pairwise

import networkx as nx
import numpy as np

COMPASS = ["east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"]
LEG = re.compile(rf"(.*) ({'|'.join(COMPASS)})")
SENTENCE = re.compile(
    r"(?:Take |From (.*?), take )?(.*?), (out of the area|to .*?)(?: \(about [\d,]+ in all\))?\."
)


class StreetMap:
    def __init__(self, problem):
        self.problem, self.roads, self.corners = problem, nx.MultiDiGraph(), defaultdict(set)
        squeeze = math.cos(math.radians(problem.nodes[0].y)) if problem.crs else 1
        self.at = {node.id: np.array([node.x * squeeze, node.y]) for node in problem.nodes}
        for link in problem.links:
            self.roads.add_edge(link.tail, link.head, link=link, time=link.transit)
            for end in (link.tail, link.head):
                self.corners[end] |= {link.name} - {""}

    def runs_towards(self, link, heading):
        angle, way = COMPASS.index(heading) * math.tau / 8, self.at[link.head] - self.at[link.tail]
        return way @ (math.cos(angle), math.sin(angle)) > 0.1 * np.hypot(*way)

    def route(self, words, posts, start=None):
        """The links that the words describe, found backwards from their end."""
        corner, streets, goal = SENTENCE.fullmatch(words).groups()
        legs = [LEG.fullmatch(leg).groups() for leg in streets.split(", then ")]
        legs = [("" if name in ("the unnamed road", "the ramp") else name, heading) for name, heading in legs]
        ticket, seen = count(), set()
        front = [(0, next(ticket), end, len(legs) - 1, ()) for end in self.ends(goal, posts)]
        while front:
            time, _, node, leg, links = heapq.heappop(front)
            if leg < 0 and start in (None, node) and (not corner or corner in self.corners[node]):
                return list(links) if start or corner else self.from_further_back(list(links), *legs[0])
            if (node, leg) not in seen:
                seen.add((node, leg))
                for _, _, link in self.roads.in_edges(node, data="link"):
                    is_on_it = leg >= 0 and link.name == legs[leg][0]
                    if (is_on_it or not link.name) and not (links and link.tail == links[0].head):
                        step = time + link.transit * (1 if is_on_it else 3), next(ticket), link.tail
                        heapq.heappush(front, (*step, leg, (link, *links)))
                        if is_on_it and self.runs_towards(link, legs[leg][1]):
                            heapq.heappush(front, (*step, leg - 1, (link, *links)))
        raise AssertionError(f"Nobody could follow: {words}")

    def from_further_back(self, links, street, heading):
        while True:
            before = [
                link for _, _, link in self.roads.in_edges(links[0].tail, data="link") if link.name == street
            ]
            before = [
                k for k in before if self.runs_towards(k, heading) and all(k.tail != j.head for j in links)
            ]
            if not before:
                return links
            links.insert(0, before[0])

    def ends(self, goal, posts):
        if post := re.match(r"to post (\d+)", goal):
            return [posts[int(post[1])]]
        if goal == "out of the area":
            return [node.id for node in self.problem.nodes if node.demand == math.inf]
        return [
            node.id for node in self.problem.nodes if node.demand and node.name and goal.endswith(node.name)
        ]

    def letters(self, homes, index):
        """Each home's part by the index of streets. Whoever is not in it asks the nearest neighbour."""
        found = {}
        for street, entry in index.items():
            own = [home for home in homes if street in self.corners[home]]
            axis = np.ptp([self.at[home] for home in own], axis=0).argmax()
            for letter, first, last in re.findall(r"([A-Z]+) (?:at|from) (.*?)(?: to (.*?))?(?:, |$)", entry):
                ends = [[h for h in own if name in self.corners[h]] for name in (first, last or first)]
                low, high = max(self.at[h][axis] for h in ends[0]), min(self.at[h][axis] for h in ends[1])
                found |= {home: letter for home in own if low <= self.at[home][axis] <= high}
            if entry.isalpha():
                found = dict.fromkeys(own, entry) | found
        paths = nx.multi_source_dijkstra_path(self.roads.reverse(copy=False), set(found), weight="time")
        return {home: found[paths[home][0]] for home in homes}

    def joining(self, route, arrows):
        """For every junction, the links to the route and on along it: by the arrows, or the nearest way."""
        places = {link.tail: place for place, link in enumerate(route)}
        paths = nx.multi_source_dijkstra_path(self.roads.reverse(copy=False), set(places), weight="time")

        def links(home):
            way = []
            while home not in places and home in arrows:
                way.append(self.problem.link(arrows[home]))
                home = way[-1].head
            if home not in places and self.problem.node(home).demand:
                return way
            nodes = paths[home][::-1]
            pairs = pairwise(nodes)
            way += [min(self.roads[a][b].values(), key=lambda road: road["time"])["link"] for a, b in pairs]
            return way + route[places[nodes[-1]] :]

        return links


def minutes_in(words, problem):
    if clock := re.search(r"[Aa]t (\d+):(\d+)", words):
        start = datetime.fromisoformat(problem.start)
        return (int(clock[1]) - start.hour) * 60 + int(clock[2]) - start.minute
    wait = re.search(r"(?:(\d+) h )?(?:(\d+) min )?after the start", words)
    return 60 * int(wait[1] or 0) + int(wait[2] or 0) if wait else 0


def ready_times(node):
    """Of each vehicle."""
    times = [node.release] * round(node.supply)
    if node.inflow:
        knots, rates = np.array(node.inflow.points).T
        so_far = np.append(0, np.cumsum(rates[:-1] * np.diff(knots)))
        times += np.interp(np.arange(round(so_far[-1])) + 1 - 1e-9, so_far, knots).tolist()
    return times


def officer(card, streets, posts):
    """Gives the links for the next vehicle, by the time."""
    here, orders = streets.problem.nodes[card.node].id, [line for line in card.lines if "end " in line[:40]]
    ways = [
        [] if " in to " in line else streets.route(line.split(" along ", 1)[1], posts, here)
        for line in orders
    ]
    if orders[0].startswith("At first"):
        change = minutes_in(orders[1].partition(", change")[0], streets.problem)
        return lambda time: ways[time >= change]
    turns = cycle([way for way, line in zip(ways, orders, strict=True) for _ in range(int(line.split()[1]))])
    return lambda time: next(turns)


def entry(link, time):
    """When a vehicle that is at the front can enter, and the gap that it leaves behind it."""
    points = getattr(link.capacity, "points", [(0, link.capacity)])
    for (start, rate), (end, _) in zip(points, [*points[1:], (math.inf, 0)], strict=True):
        if rate and time < end:
            return max(time, start), 1 / rate
    return math.inf, 0


def replay(problem, notices, cards, arrows=None):
    """When each vehicle arrives, in minutes, and where.

    With `arrows`, the small ones on the notices' maps, drivers read those maps as well as the words.
    """
    streets, ticket, moving = StreetMap(problem), count(), []
    posts = {int(re.match(r"Post (\d+)", card.title)[1]): problem.nodes[card.node].id for card in cards}
    officers = {problem.nodes[card.node].id: officer(card, streets, posts) for card in cards}
    for notice in notices:
        homes = [problem.nodes[place] for place in notice.homes]
        letters = (
            streets.letters([home.id for home in homes], notice.streets)
            if notice.streets and not arrows
            else {}
        )
        if arrows:
            letters = {problem.nodes[home].id: way.letter for way in notice.ways for home in way.part.homes}
        ways = {
            way.letter: streets.joining(streets.route(way.directions, posts), arrows or {})
            for way in notice.ways
            if not way.directions.startswith("Go ")
        }
        usual = min(home.inflow.points[0][0] if home.inflow else home.release for home in homes)
        for home in homes:
            join = ways.get(letters.get(home.id, ""))
            links = [] if home.id in officers or home.demand or not join else join(home.id)
            delay = minutes_in(notice.when, problem) - usual
            moving += [(time + delay, next(ticket), home.id, links) for time in ready_times(home)]
    heapq.heapify(moving)
    free, arrivals = defaultdict(float), []
    while moving:
        time, _, node, links = heapq.heappop(moving)
        is_directed = node in officers and not links
        if is_directed:
            time = max(time, free[node])
            links = officers[node](time)
            if links and entry(links[0], max(time, free[links[0].id, "link"]))[0] == math.inf:
                links = officers[node](math.inf)  # The road shuts before this one's turn comes.
        if not links or time == math.inf:
            arrivals.append((time, node))
            continue
        link = links[0]
        time, gap = entry(link, max(time, free[link.id, "link"]))
        free[link.id, "link"] = time + gap
        if is_directed:
            # The next few may pull up side by side; further back there is one queue.
            free[node] = max(free[node], time - 5 * gap)
        heapq.heappush(moving, (time + link.transit, next(ticket), link.head, links[1:]))
    return arrivals
