"""Numbers and headings as journals set them, and the tolerances that follow from their digits."""

import re
import unicodedata
from decimal import Decimal, InvalidOperation

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_POWER = re.compile(r"(.*?)(?:[×x*·⋅]|\\times|\\cdot)10\^?\(?([-+]?\d+)\)?")
_FOOTNOTE = (
    r"\\(textsuperscript|tnote)\{[a-z,*†‡]+\}|\$\^\{?([a-z,*†‡]+|\\d?dagger|\\ast)\}?\$|<sup>[a-z,*†‡]+</sup>"
    r"|[ᵃᵇᶜᵈ↓↑ˆ]|\\footnotemark(\[\d+\])?"
)
_LAYOUT = (
    r"\\(parbox|(row|cell|text)color)(\[\w+\])?\{[^{}]*\}|\$?\\(down|up)arrow\$?"
    r"|\\(ragged\w+ ?|strut|allowbreak|num\b)"
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,']\d{3})+(\.\d*)?(e.*)?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|nan)", re.IGNORECASE)


def plain(printed: str) -> str:
    """A typeset number as Python reads it, with the same digits. Other text comes back as it is."""
    text = re.sub(r"\\(textbf|mathbf|bf|,)|[\s${}]", "", printed).strip("*†‡")
    text = re.sub("[−–‑]", "-", text).replace("∞", "inf")
    text = re.sub(r"^([-+]?)10(?=[\^⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻])", r"\g<1>1×10", text).translate(_SUPERSCRIPTS)
    if power := _POWER.fullmatch(text):
        text = f"{power[1]}e{power[2]}"
    if _GROUPED.fullmatch(text):
        text = re.sub("[,']", "", text)
    return text if _NUMBER.fullmatch(text) else printed


def is_number(printed: str) -> bool:
    return bool(_NUMBER.fullmatch(plain(printed)))


def without_markup(text: str) -> str:
    """A cell's words and numbers, less the LaTeX, Markdown or HTML that sets them."""
    text = re.sub(f"{_FOOTNOTE}|{_LAYOUT}", "", text)
    text = re.sub(r"<sup>(.*?)</sup>", r"^\1", re.sub(r"<br\s*/?>|\\\\|\\newline|\n", " ", text))
    text = re.sub(
        r"\\(begin|end)\{\w+\}(\[\w\])?(\{[@{}lcr]+\})?|\\cite\w*\{[^{}]*\}|</?\w+>", " ", text
    )
    text = re.sub(
        r"\\(times|cdot)", "×", re.sub(r"\\([%_&#])", r"\1", text).replace("\\approx", "=")
    )
    text = re.sub(r"\\q?quad|\\[ ;:!]|~", " ", text).replace("\\,", "").replace("\\pm", "±")
    text = re.sub(
        r"\\((wide)?hat|(text|math)\w*|bf|bm|emph|underline|makecell(\[\w\])?|shortstack)\s*",
        "",
        text,
    )
    text = re.sub(r"[${}\\&]|\*\*", "", text) if re.search(r"[${\\]|\*\*", text) else text
    return " ".join(text.split())


def plain_heading(heading: str) -> str:
    """Without hats, spaces and LaTeX, and with Greek letters spelt out."""
    text = unicodedata.normalize("NFKD", re.sub(r"\\(wide)?hat|\\text\w*|\\math\w*", "", heading))
    return "".join(
        unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        if "α" <= letter <= "ω"
        else letter
        for letter in text
        if letter.isalnum() and letter != "ˆ"
    )


def half_unit(printed: str) -> float:
    """Give half a unit of the last digit of a printed number.

    This is the most that rounding can have changed the number.

    Parameters
    ----------
    printed : str
        The number as it was printed. It may be typeset, as in "1.2 × 10⁻³".

    Returns
    -------
    float
        The half unit, or 0 for anything but a finite number.

    Examples
    --------
    >>> sl.ledger.half_unit("3.14"), sl.ledger.half_unit("1.2e3"), sl.ledger.half_unit("n/a")
    (0.005, 50.0, 0.0)
    """
    try:
        exponent = Decimal(plain(printed)).as_tuple().exponent
    except InvalidOperation:
        return 0.0
    return 0.5 * 10.0**exponent if isinstance(exponent, int) else 0.0


def rounding_range(printed: str) -> tuple[float, float]:
    """The values that an input printed so may have had. A bare 0 is a parameter on its bound."""
    value, half = float(plain(printed)), 0.0 if printed == "0" else half_unit(printed)
    return (value - half if value else 0.0), value + half
