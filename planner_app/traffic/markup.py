"""Writing SUMO's XML. Its ids allow few signs, so nodes and links go by their places in the problem."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, indent

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def node_id(node: int) -> str:
    return f"n{node}"


def edge_id(link: int) -> str:
    return f"e{link}"


def edge_ids(links: Iterable[int]) -> str:
    return " ".join(map(edge_id, links))


def element(tag: str, attributes: Mapping[str, object] | None = None, *children: Element) -> Element:
    """Attributes that are None are left out."""
    made = Element(
        tag, {name: _text(value) for name, value in (attributes or {}).items() if value is not None}
    )
    made.extend(children)
    return made


def write(path: Path, root: str, children: Iterable[Element]) -> None:
    tree = ElementTree(element(root, None, *children))
    indent(tree)
    tree.write(path, encoding="utf-8", xml_declaration=True)


def write_options(path: Path, options: Mapping[str, object]) -> None:
    """A configuration file. With validation on, SUMO would look up schemas on the web."""
    options = {**options, "xml-validation": "never", "xml-validation.net": "never"}
    write(path, "configuration", (element(name, {"value": value}) for name, value in options.items()))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.2f}" if isinstance(value, float) else _NOT_IN_XML.sub("\ufffd", str(value))
