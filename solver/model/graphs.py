"""Exchange with networkx. Attributes are named and spelt as in a problem file."""

from typing import TYPE_CHECKING, Any

from solver.model.document import problem_from_dict, problem_to_dict
from solver.model.problem import Problem

if TYPE_CHECKING:
    import networkx as nx


def to_networkx(problem: Problem) -> "nx.MultiDiGraph":
    """A multigraph keyed by link id, with the task and the units as graph attributes."""
    import networkx as nx

    document = problem_to_dict(problem)
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node.pop("id"), node) for node in document.pop("nodes"))
    graph.add_edges_from(
        (link.pop("from"), link.pop("to"), link["id"], link) for link in document.pop("links")
    )
    graph.graph.update(document)
    return graph


def from_networkx(graph: "nx.Graph") -> Problem:
    """A problem from any kind of graph; an undirected edge becomes a link each way."""
    nodes = [{**_plain(data), "id": str(node)} for node, data in graph.nodes(data=True)]
    links: dict[str, dict[str, Any]] = {}
    for tail, head, data in graph.to_directed(as_view=True).edges(data=True):
        name = stem = str(data.get("id", f"{tail}-{head}"))
        copies = 1
        while name in links:
            copies += 1
            name = f"{stem}-{copies}"
        links[name] = {**_plain(data), "id": name, "from": str(tail), "to": str(head)}
    return problem_from_dict({**_plain(graph.graph), "nodes": nodes, "links": list(links.values())})


def _plain(attributes: dict[str, Any]) -> dict[str, Any]:
    """Attributes with NumPy's numbers and arrays as Python's."""
    return {key: value.tolist() if hasattr(value, "tolist") else value for key, value in attributes.items()}
