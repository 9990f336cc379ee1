"""Typeset formulas as inline SVG while the site is built, so that they need no script or font."""

import functools
import itertools
import re
from xml.etree import ElementTree

import ziamath
from docutils import nodes
from sphinx.util import logging
from ziamath.tex import tex2mml

SIZE = 24  # drawing units to one em of the formula
SCALE = 1.1  # the formula's font looks smaller than the text's at the same size

ziamath.config.svg2 = False  # SVG 2 would repeat each glyph's id within a page
ziamath.config.precision = 2


def mathml(latex, inline):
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
def svg(latex, inline):
    """Return a formula that scales with the text, stands on its baseline and takes its colour."""
    formula = ziamath.Math(mathml(latex, inline), size=SIZE)
    if unknown := re.search(r"\\[A-Za-z]+", " ".join(formula.mathml.itertext())):
        raise ValueError(f"{unknown[0]} is not a known command")
    picture = formula.svgxml()
    _, top, width, height = (float(n) * SCALE / SIZE for n in picture.get("viewBox").split())
    picture.attrib = {
        "viewBox": picture.get("viewBox"),
        "style": f"width:{width:.3f}em;height:{height:.3f}em;vertical-align:{-top - height:.3f}em",
        "fill": "currentColor",
        "role": "img",
        "aria-label": latex,
    }
    return ElementTree.tostring(picture, encoding="unicode")


def visit(translator, node):
    inline = isinstance(node, nodes.math)
    tag = "span" if inline else "div"
    translator.body.append(translator.starttag(node, tag, "", CLASS="formula"))
    # GitHub also writes a formula as $`...`$, and a blank line separates two in a docstring.
    for latex in re.split(r"\n\s*\n", node.astext().strip("`\n ")):
        try:
            translator.body.append(svg(" ".join(latex.split()), inline))
        except Exception as error:  # the typesetter's errors have no common class
            logging.getLogger(__name__).warning(
                "cannot typeset %s: %r", latex, error, location=node
            )
    translator.body.append(f"</{tag}>")
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("svg", (visit, None), (visit, None))
    return {"parallel_read_safe": True}
