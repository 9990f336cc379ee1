"""Fail the build if a page would load anything from another host. Links may lead anywhere."""

import re
from html.parser import HTMLParser
from pathlib import Path

REMOTE = r"(?:https?:)?//[^\s\"')]+"


def in_style(text):
    return re.findall(rf"(?:url\(|@import)\s*[\"']?({REMOTE})", text, re.I)


def in_script(text):
    return re.findall(rf"(?:\b(?:import|from|fetch)\s*\(?|\.src\s*=)\s*[\"'`]({REMOTE})", text)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.remote = []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        for name, value in attrs:
            if not value or value.startswith("data:") or (tag, name) == ("a", "href"):
                continue
            if name == "style":
                self.remote += in_style(value)
            elif name in ("src", "srcset", "href", "xlink:href", "data", "poster"):
                self.remote += re.findall(rf"(?:^|,)\s*({REMOTE})", value, re.I)

    def handle_data(self, data):
        if self.cdata_elem == "style":
            self.remote += in_style(data)
        elif self.cdata_elem == "script":
            self.remote += in_script(data)


def remote_loads(folder):
    """Return each file under `folder` that loads from another host, with the address."""
    readers = {".html": lambda text: Page(text).remote, ".css": in_style, ".js": in_script}
    return [
        (path.relative_to(folder).as_posix(), address)
        for path in sorted(Path(folder).rglob("*"))
        if path.suffix in readers
        for address in readers[path.suffix](path.read_text("utf-8"))
    ]


def check(app, error):
    if not error and (found := remote_loads(app.outdir)):
        lines = "".join(f"\n  {name} loads {address}" for name, address in found)
        raise SystemExit(f"The site must work with no network, but:{lines}")


def setup(app):
    app.connect("build-finished", check)
    return {"parallel_read_safe": True}
