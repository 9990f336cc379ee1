"""LaTeX formulas as inline SVG, so that a page shows them with no script, font or network."""

import functools
import html
import itertools
import re
from xml.etree import ElementTree

import ziamath
from ziamath.tex import tex2mml

_SIZE = 24  # drawing units to one em of the formula
_SCALE = 1.1  # the formula's font looks smaller than the text's at the same size

ziamath.config.svg2 = False  # SVG 2 would repeat each glyph's id within a page
ziamath.config.precision = 2


def _mathml(latex: str, inline: bool) -> ElementTree.Element:
    """Convert a formula, with a narrow hat and no space after a minus that is a sign."""
    root = ElementTree.fromstring(tex2mml(latex, inline=inline))
    root.set("mathcolor", "currentColor")
    for parent in root.iter():
        for before, item in itertools.pairwise(parent):
            if item.text == "\N{MINUS SIGN}" and before.text in set("([{,=<>≤≥≈"):
                item.attrib.update(form="prefix", lspace="0", rspace="0")
            elif item.text == "\N{COMBINING CIRCUMFLEX ACCENT}" and len(before) <= 1:
                item.text = "\N{MODIFIER LETTER CIRCUMFLEX ACCENT}"
                item.set("stretchy", "false")
    return root


@functools.cache
def svg(latex: str, inline: bool) -> str:
    """Return a formula that scales with the text, stands on its baseline and takes its colour."""
    formula = ziamath.Math(_mathml(latex, inline), size=_SIZE)
    if unknown := re.search(r"\\[A-Za-z]+", " ".join(formula.mathml.itertext())):
        raise ValueError(f"{unknown[0]} is not a known command")
    picture = formula.svgxml()
    box = picture.attrib["viewBox"]
    _, top, width, height = (float(n) * _SCALE / _SIZE for n in box.split())
    picture.attrib = {
        "viewBox": box,
        "style": f"width:{width:.3f}em;height:{height:.3f}em;vertical-align:{-top - height:.3f}em",
        "fill": "currentColor",
        "role": "img",
        "aria-label": latex,
    }
    return ElementTree.tostring(picture, encoding="unicode")


def typeset_results(page: str) -> str:
    """A page with the formulas of its results drawn, which in a notebook MathJax does."""
    return re.sub(
        r'<span class="maths">\$\\displaystyle (.*?)\$</span>',
        lambda found: svg(html.unescape(found[1]), False),
        page,
    )


class Formulas:
    """Takes the formulas out of Markdown, and puts them, drawn, into the page made from it."""

    # Code comes first, so that a dollar in it is left alone.
    _PARTS = re.compile(
        r"(```.*?```|`[^`]*`|\\\$)|\$\$(.+?)\$\$|\$(?!\s)([^$]+?)(?<!\s)\$(?!\d)", re.DOTALL
    )

    def __init__(self) -> None:
        self._drawn: list[str] = []

    def set_aside(self, markdown: str) -> str:
        return self._PARTS.sub(self._mark, markdown)

    def put_back(self, page: str) -> str:
        page = re.sub(r'(<h\d id="[^"]*?)FORMULA\d+HERE', r"\1", page)
        return re.sub(r"FORMULA(\d+)HERE", lambda found: self._drawn[int(found[1])], page)

    def _mark(self, found: re.Match) -> str:
        code, displayed, inline = found.groups()
        if code:
            return code
        latex = " ".join((displayed or inline).split())
        try:
            picture = svg(latex, not displayed)
        except Exception:  # the typesetter's errors have no common class
            picture = f'<code class="not-typeset">{html.escape(latex)}</code>'
        self._drawn.append(f'<span class="formula">{picture}</span>' if displayed else picture)
        return f"FORMULA{len(self._drawn) - 1}HERE"
