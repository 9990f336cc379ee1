"""Words, headings and numbers in LaTeX, with no font beyond those that every TeX has as outlines."""

import math
import re
import unicodedata
from collections.abc import Sequence

from srgmlab.criteria.catalogue import CRITERIA
from srgmlab.display.files import latex_text
from srgmlab.export.measure import width
from srgmlab.models.formula.tokens import GREEK


class Latex(str):
    """Text that is LaTeX already. Any other text is escaped."""


_LETTERS = "ßæÆœŒøØłŁıijIJ¡¿–—‘’“”…"
# Marks that the basic fonts can set over or under a letter.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
    )
)
_SYMBOLS = {
    "$": r"\mathdollar", "−": "-", "×": r"\times", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq",
    "≈": r"\approx", "±": r"\pm", "∞": r"\infty", "→": r"\to", "√": r"\surd", "∑": r"\sum", "∫": r"\int",
    "∂": r"\partial", "°": r"^\circ", "µ": r"\mu", "£": r"\mathsterling", "§": r"\mathsection",
    "†": r"\dagger", "•": r"\bullet", "′": "'", "*": "*", "÷": r"\div",
}  # fmt: skip
_LONGEST_WORD = 80  # points


def text(words: object) -> Latex:
    """A character that pdflatex cannot set stands as its code point, such as [U+4E2D]."""
    if isinstance(words, Latex):
        return words
    pieces, run = [], 0.0
    quoted = re.sub(r'(?<!\S)"(?=\w)([^"]*)"', r"“\1”", " ".join(str(words).split()))
    for character in unicodedata.normalize("NFC", quoted):
        piece = _character(character)
        run = 0 if character in " -" else run + (55 if "U+" in piece else width(piece))
        if run > _LONGEST_WORD:  # from here on, the word may break anywhere
            pieces.append(r"\allowbreak{}")
        pieces.append(piece)
    return Latex(re.sub(r"([-!?`'])(?=[-`'])", r"\1{}", "".join(pieces)))  # no ligatures


def _character(character: str) -> str:
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if character in _SYMBOLS:
        return f"${{{_SYMBOLS[character]}}}$"
    if " " <= character <= "~" or character in _LETTERS:
        return latex_text(character)
    if letter.isascii() and marks and all(mark in _ACCENTS for mark in marks):
        if character < "Ā":
            return character
        for mark in marks:
            letter = f"\\{_ACCENTS[mark]}{{{letter}}}"
        return letter
    kind, _, name = unicodedata.name(character, "").rpartition(" ")
    name = name.lower().replace("lamda", "lambda")
    if kind == "GREEK SMALL LETTER" and name in GREEK and name != "omicron":
        return f"${{\\{name}}}$"
    if kind == "GREEK CAPITAL LETTER" and character in "ΓΔΘΛΞΠΣΦΨΩ":
        return f"${{\\{name.title()}}}$"
    if (
        kind in ("SUPERSCRIPT", "SUBSCRIPT")
        and (digit := unicodedata.digit(character, None)) is not None
    ):
        return f"${{}}{'^' if kind == 'SUPERSCRIPT' else '_'}{digit}$"
    return f"{{[}}U+{ord(character):04X}{{]}}"


_HEADINGS = dict(
    R2="$R^2$", adjR2="adj.~$R^2$", loglik=r"$\ln L$", MSE_n="MSE$_n$", RMSE_n="RMSE$_n$", AE_a="AE$_a$",
    adjR2_k="adj.~$R^2_k$", R2_ratio=r"$R^2_{\mathrm{ratio}}$", R2_corr="$r^2$",
)  # fmt: skip


def heading(name: object) -> Latex:
    """A criterion or a Greek letter in its symbols, and anything else as text."""
    if isinstance(name, tuple):
        return Latex(" ".join(map(heading, name)))
    if isinstance(name, Latex):
        return name
    if name in _HEADINGS:
        return Latex(_HEADINGS[str(name)])
    if name in CRITERIA and "_" in str(name):
        return Latex(r"{}$_{{\mathrm{{{}}}}}$".format(*str(name).split("_")))
    return Latex(f"${symbol(str(name))}$") if name in GREEK else text(name)


def symbol(parameter: str, estimated: bool = False) -> str:
    from srgmlab.models.formula.tree import Node
    from srgmlab.models.formula.typesetting import latex_of  # loads SymPy

    letter, mark, index = latex_of(Node("name", value=parameter)).partition("_")
    return (rf"\hat{{{letter}}}" if estimated else letter) + mark + index


def scientific(value: float, digits: int) -> str:
    """For maths mode, with all of its `digits`."""
    if not math.isfinite(value):
        return str(value).replace("inf", r"\infty")
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if -4 <= int(power) < min(digits, 6):
        return f"{value:.{digits - 1 - int(power)}f}"
    return rf"{mantissa}\times10^{{{int(power)}}}"


def lined_up(values: Sequence[float]) -> list[str]:
    """With the same decimals, enough for four digits of the smallest. Extremes get a power of ten."""
    ordinary = [abs(value) for value in values if 1e-4 <= abs(value) < 1e6]
    decimals = min(max(3 - math.floor(math.log10(min(ordinary, default=1))), 1), 5)
    if all(value.is_integer() for value in map(float, ordinary)):
        decimals = 0
    return [
        f"{value + 0.0:.{decimals}f}"
        if value == 0 or abs(value) in ordinary
        else scientific(value, 4)
        for value in values
    ]


def cell(number: str, bold: bool = False) -> Latex:
    """A number that `lined_up` or `scientific` wrote."""
    if number == "nan":
        return Latex("--")
    if re.fullmatch(r"[\d.]+", number):
        return Latex(rf"\textbf{{{number}}}" if bold else number)
    return Latex(rf"$\mathbf{{{number}}}$" if bold else f"${number}$")
