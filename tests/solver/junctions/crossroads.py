"""Small street networks, in metres and minutes."""

from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Task

ARMS = {"west": (-300, 0), "east": (300, 0), "north": (0, 300), "south": (0, -300)}


def road(tail, head, capacity=30, lanes=1, **more):
    return Link(f"{tail}-{head}", tail, head, capacity, 0.3, length=300, lanes=lanes, **more)


def crossroads(supplies, exits, *, bans=(), links=None, **centre):
    """One-way arms: in from each that has a supply, and out to each exit. `bans` are pairs of arms."""
    nodes = [Node("centre", 0, 0, **centre)]
    nodes += [Node(arm, *ARMS[arm], supply=amount) for arm, amount in supplies.items()]
    nodes += [Node(arm, *ARMS[arm], demand=ANY) for arm in exits]
    roads = [
        road(arm, "centre", no_turns=tuple(f"centre-{b}" for a, b in bans if a == arm)) for arm in supplies
    ]
    roads += [road("centre", arm) for arm in exits]
    roads = [replace(each, **(links or {}).get(each.id, {})) for each in roads]
    task = Task(junctions=True)
    return Problem(tuple(nodes), tuple(roads), task, time_unit="min", step=0.1, amount_unit="vehicles")
