"""How much room a piece of LaTeX takes in small type, in points. It errs on the wide side."""

import re
from collections.abc import Iterator

LINE = 11.0
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_NO_INK = {
    rf"\{name}" for name in ("hat", "bar", "mathrm", "mathbf", "text", "textbf", "allowbreak")
}
_NO_INK |= {r"\displaystyle", r"\operatorname", r"\textsuperscript"}
_WIDTHS = {
    **dict.fromkeys(".,:;'!|[]il ~", 3.2),
    **dict.fromkeys("()-ftrjI", 4.2),
    **dict.fromkeys("0123456789", 4.65),
    **dict.fromkeys("mw%&@#<>+=", 8.0),
    **dict.fromkeys("MW—…", 9.8),
    **{r"\times": 11.5, r"\exp": 16.0, r"\quad": 10.0, r"\,": 2.0},
}


def width(latex: str) -> float:
    latex = re.sub(r"\\cite\{[^{}]*\}", "[00]", latex)
    return _group(iter(_TOKEN.findall(latex)), [False]) * (1.16 if "bf{" in latex else 1)


def _group(tokens: Iterator[str], in_maths: list[bool]) -> float:
    """Up to the closing brace."""
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _atom(token, tokens, in_maths)
    return total


def _atom(token: str, tokens: Iterator[str], in_maths: list[bool]) -> float:
    def argument() -> float:
        return _atom(next(tokens, ""), tokens, in_maths)

    if token == "$":
        in_maths[0] = not in_maths[0]
    if token in _NO_INK or token in ("$", "") or (in_maths[0] and token == " "):
        return 0.0
    if token in (r"\left", r"\right"):
        return 1.5
    if token == "{":
        return _group(tokens, in_maths)
    if token == r"\frac":
        return max(argument(), argument()) + 3
    if token in ("^", "_"):
        return 0.8 * argument() + 0.5
    if in_maths[0] and token in "+-=()":
        return 6.0 if token in "()" else 12.5
    return _WIDTHS.get(token, 7.6 if token.isupper() or token[0] == "\\" else 5.2)


def lines(latex: str, room: float) -> int:
    """How many lines it fills when it breaks at its spaces."""
    count, used = 1, 0.0
    for size in map(width, re.findall(r"(?:\$[^$]*\$|\S)+", latex)):
        if used and used + size > room:
            count, used = count + 1, 0.0
        extra, used = divmod(used + size, 0.85 * room) if size > room else (0, used + size + 3.2)
        count += int(extra)
    return count


def height(latex: str, room: float) -> float:
    fractions = min(latex.count(r"\frac"), 2) if r"\displaystyle" in latex else 0
    return lines(latex, room) * LINE * [1.2 if "^" in latex else 1, 2.5, 3.1][fractions]


def fitted_formula(latex: str, room: float) -> str:
    """As inline maths. If it is too wide, its fractions become slashes, so that it can break."""
    if width(f"${latex}$") <= room:
        return rf"$\displaystyle{{{latex}}}$"
    while (start := latex.rfind(r"\frac{")) >= 0:
        top, rest = _braced(latex[start + 5 :])
        bottom, rest = _braced(rest)
        top, bottom = (
            part if re.fullmatch(r"\\?\w+", part) else f"({part})" for part in (top, bottom)
        )
        latex = f"{latex[:start]}({top}/{bottom}){rest}"
    latex = re.sub(r"\\(left|right)\b", "", latex)
    return (
        "$" + re.sub(r"(?<=[\w)}]) (?=[\w(\\])|(?<=/)", r" \\allowbreak ", _unwrapped(latex)) + "$"
    )


def _braced(latex: str) -> tuple[str, str]:
    depth = 0
    for end, character in enumerate(latex):
        depth += (character == "{") - (character == "}")
        if not depth:
            return latex[1:end], latex[end + 1 :]
    return latex, ""


def _unwrapped(latex: str) -> str:
    """Braces around a function's bracket would keep a line from breaking inside it."""
    while found := re.search(r"(?<![\^_])\{\(", latex):
        inner, rest = _braced(latex[found.start() :])
        latex = latex[: found.start()] + inner + rest
    return latex
