"""Reads the server's Newick. Nothing recurses, so ladders of any depth work."""
from __future__ import annotations

import re
from dataclasses import dataclass, field

_TOKEN = re.compile(r"(?:'[^']*')+|[(),:;]|[^(),:; \t\r\n]+")
_VALUE = re.compile(r"\d+(\.\d+)?|NA")


@dataclass(eq=False)
class Node:
    parent: Node | None = field(repr=False)
    name: str = ""
    length: float = 0.0
    children: list[Node] = field(default_factory=list, repr=False)


def parse(newick: str) -> list[Node]:
    """Every node, parents before children."""
    nodes = [Node(None)]
    node, is_length = nodes[0], False
    for token in _TOKEN.findall(newick):
        if token in ("(", ","):
            parent = node if token == "(" else node.parent or node
            node = Node(parent)
            parent.children.append(node)
            nodes.append(node)
        elif token == ")":
            node = node.parent or node
        elif is_length:
            node.length = float(token)
        elif token not in (":", ";"):
            node.name = token[1:-1].replace("''", "'") if token[0] == "'" else token
        is_length = token == ":"
    return nodes


def support(label: str) -> list[float]:
    """The values of a label such as 97.3/100; none if it is a name. One that is missing is NaN."""
    parts = label.split("/")
    if not all(_VALUE.fullmatch(part) for part in parts):
        return []
    return [float("nan" if part == "NA" else part) for part in parts]
