"""Draws what `peers --json` wrote as an SVG: a panel of bars for each figure."""

import json
import sys
from collections.abc import Callable
from html import escape
from pathlib import Path
from statistics import median
from typing import Any

TOOLS = ["harc", "harc --solid", "tar | zstd -1", "tar | zstd -3", "squashfs, zstd 3"]
PANELS: list[tuple[str, str, Callable[[dict[str, Any]], Any]]] = [
    ("Pack, seconds", "{:.1f}", lambda result: median(result["pack"])),
    ("Unpack, seconds", "{:.1f}", lambda result: median(result["unpack"])),
    ("One file, ms", "{:,.0f}", lambda result: median(result["one_file"]) * 1000),
    ("Size, MB", "{:.0f}", lambda result: result["archive_bytes"] / 1e6),
]
LABEL_WIDTH, PANEL_WIDTH, BAR_WIDTH, ROW_HEIGHT, TOP = 130, 175, 120, 24, 60


def text(x: float, y: float, words: str, weight: str = "normal") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" font-weight="{weight}">{escape(words)}</text>'


def draw(report: dict[str, Any]) -> list[str]:
    results = [result for result in report["results"] if result["name"] in TOOLS]
    width = LABEL_WIDTH + PANEL_WIDTH * len(PANELS)
    height = TOP + ROW_HEIGHT * len(results) + 6
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
             'font-family="sans-serif" font-size="13" fill="#222">',
             '<rect width="100%" height="100%" fill="white"/>',
             text(10, 22, "{tree}, {threads} threads, {version}. Shorter is better."
                  .format_map(report))]
    parts += [text(10, TOP + ROW_HEIGHT * row + 13, result["name"])
              for row, result in enumerate(results)]
    for column, (title, form, figure) in enumerate(PANELS):
        x = LABEL_WIDTH + PANEL_WIDTH * column
        parts.append(text(x, TOP - 10, title, "bold"))
        for row, result in enumerate(results):
            y = TOP + ROW_HEIGHT * row
            bar = max(1, BAR_WIDTH * figure(result) / max(map(figure, results)))
            colour = "#1f6feb" if result["name"].startswith("harc") else "#9aa4af"
            parts.append(f'<rect x="{x}" y="{y}" width="{bar:.0f}" height="17" fill="{colour}"/>')
            parts.append(text(x + bar + 5, y + 13, form.format(figure(result))))
    return [*parts, "</svg>"]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: scripts/bench chart RESULTS.json > CHART.svg")
    print("\n".join(draw(json.loads(Path(sys.argv[1]).read_text()))))
