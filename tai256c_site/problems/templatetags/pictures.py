"""Still pictures of grey patterns and graphs, as SVG, for pages that need no script."""

from collections.abc import Iterable
from typing import Any

from django import template

from tai256c_site.problems.graphs import Graph

RADIUS = 100

register = template.Library()


@register.inclusion_tag("problems/_pattern.html")
def pattern_picture(name: str, side: int, dark: Iterable[int], tiles: int = 1, label: str = "") -> dict:
    """Draw the `dark` cells, counted from 0 row by row. `name` must be unique in the page.

    One tile is drawn with its grid, and several as plain ink, `tiles` to a side.
    """
    cells = "".join(f"M{cell % side} {cell // side}.5h1" for cell in dark)
    grid = "".join(f"M{line} 0v{side}M0 {line}h{side}" for line in range(1, side)) if tiles == 1 else ""
    return {"name": name, "side": side, "span": side * tiles, "cells": cells, "grid": grid, "label": label}


@register.inclusion_tag("problems/_graph.html")
def graph_picture(graph: Graph) -> dict[str, Any]:
    points = [f"{round(RADIUS * place.real)} {round(RADIUS * place.imag)}" for place in graph.places]
    return {
        "edges": "".join(f"M{points[u]}L{points[v]}" for u, v in graph.edges),
        "vertices": "".join(f"M{point}h0" for point in points),
        "edge_width": round(min(1.6, 100 / max(len(graph.edges), 1) ** 0.9), 2),
        "vertex_width": 12 if len(points) < 20 else 6,
    }
