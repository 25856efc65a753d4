"""Draw docs/proved.png: how many instances each solver has proved, against the time allowed for each.

    python -m benchmarks.proved_plot [--seconds 30]

It reads the first table under "Other solvers" in docs/benchmarks.md, so that the two cannot differ.
"""

import os
import re
import shutil
from pathlib import Path

import plotly.graph_objects as go
import typer
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).parents[1] / "docs"
EARLIEST = 0.01  # seconds; where the logarithmic axis starts
# Okabe and Ito's colours, each with a dash of its own.
LINES = [
    ("#0072b2", "solid"),
    ("#d55e00", "dash"),
    ("#009e73", "dot"),
    ("#cc79a7", "dashdot"),
    ("#666", "longdash"),
]


def solvers_cells() -> dict[str, list[str]]:
    """Each solver's column of the table."""
    section = (DOCS / "benchmarks.md").read_text().partition("## Other solvers")[2]
    table = next(paragraph for paragraph in section.split("\n\n") if paragraph.startswith("|"))
    header, _, *rows = (line.strip("|").split("|") for line in table.splitlines())
    return {
        name.strip(): [row[place].strip() for row in rows] for place, name in enumerate(header) if place > 1
    }


def figure(seconds: float) -> go.Figure:
    plot = go.Figure()
    for (name, cells), (colour, dash) in zip(solvers_cells().items(), LINES, strict=False):
        times = sorted(float(found[1]) for cell in cells if (found := re.match(r"([\d.]+) s", cell)))
        tried = sum(cell != "not run" for cell in cells)
        plot.add_scatter(
            x=[EARLIEST, *(max(time, EARLIEST) for time in times), seconds],
            y=[*range(len(times) + 1), len(times)],
            name=f"{name}: {len(times)} of {tried}",
            mode="lines",
            line={"shape": "hv", "color": colour, "dash": dash, "width": 2.5},
        )
    return plot.update_layout(
        template="plotly_white",
        width=720,
        height=400,
        font={"size": 14},
        margin={"l": 60, "r": 20, "t": 20, "b": 50},
        legend={"x": 0.02, "y": 0.98},
        xaxis={"type": "log", "title": "seconds for each instance", "dtick": 1},
        yaxis={"title": "instances proved", "dtick": 2},
    )


def main(seconds: float = 30) -> None:
    with sync_playwright() as playwright:
        program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        page = playwright.chromium.launch(executable_path=program).new_page(device_scale_factor=1.5)
        page.set_content(figure(seconds).to_html(config={"staticPlot": True}))
        page.locator(".main-svg").first.screenshot(path=DOCS / "proved.png")


if __name__ == "__main__":
    typer.run(main)
