"""A plain drawing of a tree, for where there is neither a server nor the phylo command."""
from __future__ import annotations

import html
import math
import re

from ._trees import Node, parse

_MOST_LABELLED_TIPS = 500


def svg(newick: str, caption: str) -> str:
    """A rectangular tree with its support values and a scale bar. One too large to label has its shape alone."""
    nodes = _ladderized(parse(newick))
    tips = [node for node in nodes if not node.children]
    labelled = len(tips) <= _MOST_LABELLED_TIPS
    row = 16 if labelled else 900 / len(tips)
    depth: dict[Node, float] = {}
    for node in nodes:
        depth[node] = depth[node.parent] + node.length if node.parent else 0
    left = 10 + (5 * max(len(node.name) for node in nodes if node.children) if labelled and len(nodes) > 1 else 0)
    scale = 700 / (max(depth.values()) or 1)
    x = {node: round(left + depth[node] * scale, 2) for node in nodes}
    y = {tip: round(34 + index * row, 2) for index, tip in enumerate(tips)}
    for node in reversed(nodes):
        if node.children:
            y[node] = round((y[node.children[0]] + y[node.children[-1]]) / 2, 2)
    path = "".join(f"M{x[node.parent]} {y[node.parent]}V{y[node]}H{x[node]}" for node in nodes if node.parent)
    texts = [(10.0, 14.0, caption)] + [(x[tip] + 5, y[tip] + 4, tip.name) for tip in tips if labelled]
    marks = "".join(f'<text x="{x[node] - 3:.2f}" y="{y[node] - 3:.2f}">{_escape(node.name)}</text>'
                    for node in nodes if labelled and node.children and node.parent and node.name)
    bar, bottom = 10 ** math.floor(math.log10(160 / scale)), 44 + len(tips) * row
    path += f"M{left} {bottom:.0f}h{bar * scale:.2f}"
    texts.append((left + 6 + bar * scale, bottom + 4, f"{bar:g}"))
    width = left + 720 + (7 * max(len(tip.name) for tip in tips) if labelled else 0)
    return (f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 14:.0f}"'
            ' font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="white"/>'
            f'<path d="{path}" fill="none" stroke="black"/>'
            f'<g font-size="9" text-anchor="end" stroke="white" stroke-width="2" paint-order="stroke">{marks}</g>'
            + "".join(f'<text x="{start:.2f}" y="{top:.2f}">{_escape(text)}</text>' for start, top, text in texts)
            + "</svg>")


def _ladderized(nodes: list[Node]) -> list[Node]:
    """The nodes in a new preorder, in which smaller subtrees come first."""
    sizes: dict[Node, int] = {}
    for node in reversed(nodes):
        node.children.sort(key=sizes.__getitem__)
        sizes[node] = sum(sizes[child] for child in node.children) or 1
    ordered, pending = [], nodes[:1]
    while pending:
        ordered.append(pending.pop())
        pending += reversed(ordered[-1].children)
    return ordered


def _escape(text: str) -> str:
    return html.escape(re.sub("[\0-\x1f\ufffe\uffff]", "\ufffd", text))
