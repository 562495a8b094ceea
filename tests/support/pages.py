"""Read what a page shows, with or without a browser."""

import json
import re
from base64 import b64decode
from html import unescape

import numpy as np

CHART = re.compile(
    r'<figure class="chart">\s*<figcaption>(.*?)</figcaption>.*?<script[^>]*>(.*?)</script>', re.S
)


def text_of(html):
    body = re.sub(r"<(script|style)\b.*?</\1>", "", html, flags=re.S)
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", body)).split())


def charts_of(html):
    return {unescape(title): json.loads(figure) for title, figure in CHART.findall(html)}


def curve(chart, name):
    """The x and y of the last trace of that name."""
    trace = [trace for trace in chart["data"] if trace.get("name") == name][-1]
    return tuple(np.frombuffer(b64decode(trace[along]["bdata"]), "<f4") for along in "xy")


def shown_map(page, selector):
    """The values that the browser has drawn on a map, as [j, i]."""
    return np.array(page.locator(selector).evaluate("plot => plot.data[0].z"), dtype=float)
