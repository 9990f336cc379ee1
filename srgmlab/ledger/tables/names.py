"""The names under which papers and tools print the models. A name that is only similar is not known."""

import re
from difflib import get_close_matches
from functools import cache

from srgmlab.ledger.printed import plain_heading, without_markup
from srgmlab.models.catalogue import BY_NAME, MODELS
from srgmlab.models.gaps import GAP_MODELS
from srgmlab.models.registry import OWN, fold

# By id. A name that stands under several ids is settled by the numbers.
_NAMES = {
    "GO": "exponential, exp, GOM, Goel, Goel-Okumoto exponential, Musa basic, "
    "Musa basic execution time, Schneidewind",
    "MO": "logarithmic Poisson, Musa-Okumoto logarithmic, Musa-Okumoto logarithmic Poisson, "
    "logarithmic Poisson execution time, Musa logarithmic, logarithmic, log-Poisson",
    "DS": "DSS, DSSM, delay S-shaped, Yamada delayed S-shaped, Yamada S-shaped, S-shaped, "
    "Yamada DS, Yamada DSS, Yamada",
    "IS": "ISS, ISSM, Ohba, Ohba inflection S-shaped, inflection, inflexion S-shaped, inflected S-shaped, "
    "S-shaped, Kapur-Garg, KG, Bittanti, Ohba IS, Ohba ISS, tlogis, truncated logistic",
    "HDGO": "HD, Hossain-Dahiya Goel-Okumoto, Hossain-Dahiya GO",
    "YE": "Yamada exp, Yamada exponential testing effort, Yamada",
    "YR": "Yamada Ray, Yamada Rayleigh testing effort",
    "YID1": "Yamada imperfect debugging, Yamada imperfect 1, Yamada ID 1, Yamada imperfect, YID, "
    "YIDM1, Yamada exponential imperfect debugging",
    "YID2": "Yamada imperfect debugging, Yamada imperfect 2, Yamada ID 2, Yamada imperfect, "
    "YIDM2, Yamada linear imperfect debugging",
    "PNZ": "Pham-Nordman-Zhang, Pham generalized imperfect debugging 1",
    "PZ": "Pham generalized imperfect debugging 2",
    "IFD": "Pham-Zhang IFD, Pham IFD, Pham-Zhang imperfect fault detection, imperfect fault detection",
    "RMD": "Roy",
    "ZFR": "Zhang-Teng-Pham, ZTP, Zhang fault removal efficiency, fault removal efficiency",
    "KSRGM": "Kapur, Kapur SRGM 3",
    "TC": "testing coverage, Chang",
    "PZCOV": "testing coverage, Pham-Zhang coverage",
    "3P": "three-parameter, 3-parameter, 3PFD, three-parameter fault detection",
    "Vtub": "Vtub-shaped, Vtub-shaped fault detection rate, Pham Vtub-shaped",
    "DP1": "dependent parameter 1, dependent parameter, Pham dependent parameter",
    "DP2": "dependent parameter 2, dependent parameter, Pham dependent parameter",
    "PARETO": "Pareto2, Lomax",
    "TNORM": "tnormal",
    "LNORM": "lnormal",
    "LLOGIS": "log-logist",
    "TXVMAX": "truncated extreme-value maximum, truncated extreme-value max, TEVMax",
    "LXVMAX": "log extreme-value maximum, log extreme-value max, Frechet, LEVMax",
    "TXVMIN": "truncated extreme-value minimum, truncated extreme-value min, TEVMin",
    "WEIBULL": "Wei, log extreme-value minimum, log extreme-value min, LEVMin",
    "GG": "Weibull, Wei, generalized Goel-Okumoto, generalized GO, GGO, "
    "Goel generalized, generalized exponential",
    "POWER": "Crow, AMSAA, Duane power law, power law process, PLP, Weibull process, Duane Crow-AMSAA",
    "MDUANE": "Littlewood modified Duane",
    "GEOMETRIC": "GM, geometric, Moranda geometric",
    "LV": "Littlewood-Verrall",
    "LVQ": "Littlewood-Verrall",
}
_CITATION = re.compile(
    r"\[[\d\s,;–-]+\]|\(?\b(19|20)\d\d[a-z]?\b\)?|\bet\.? al\b\.?|['’]s\b|^\s*\d+[.)]\s"
)
_FILLER = re.compile(
    r"\b(the|and|models?|srgms?|srms?|nhpp|growth|curve|distribution|process)\b", re.I
)
_NUMERALS = {"I": "1", "II": "2", "III": "3"}


def _key(name: str) -> str:
    name = re.sub(r"\bI{1,3}$", lambda m: _NUMERALS[m[0]], _CITATION.sub(" ", name).strip())
    folded = plain_heading(_FILLER.sub(" ", name)).casefold().removesuffix("nhpp")
    return folded.replace("generalis", "generaliz").replace("shaped", "shape")


@cache
def _known() -> dict[str, list[str]]:
    known: dict[str, list[str]] = {}
    for model in (*MODELS, *BY_NAME, *GAP_MODELS):
        own = [model.id, *model.aliases, model.name, *_NAMES.get(model.id, "").split(",")]
        for key in filter(None, dict.fromkeys(map(_key, own))):
            known.setdefault(key, []).append(model.id)
    for ids in known.values():
        ids += ["IFD_PHAM"] * ("IFD" in ids) + ["GG"] * ("WEIBULL" in ids and "GG" not in ids)
    return known


def ids_for(label: str) -> list[str]:
    """The models that a label may mean; a user's own, if it names one."""
    text = without_markup(label[:200])
    outside, inside = (
        re.sub(r"\(.*?\)", " ", text),
        re.findall(r"\((.*?)\)", _CITATION.sub("", text)),
    )
    for spelling in (text, _CITATION.sub("", outside).strip()):
        if own := OWN.get(fold(spelling)):
            return [own.id]
    if whole := _known().get(_key(text)):
        return whole
    name, short = _known().get(_key(outside), []), _known().get(_key(" ".join(inside)), [])
    if name and short:
        return [id for id in name if id in short] or name
    # What stands in brackets may be an abbreviation, but not words such as "modified".
    if name and all(re.fullmatch(r"[A-Z0-9][A-Z0-9\W]*|\W*", part) for part in inside):
        return name
    return (
        short if re.fullmatch(r"\W*[A-Z][\w&, .-]* (et al\b|\(?(19|20)\d\d|\[\d).*", text) else []
    )


def suggestion_for(label: str) -> str:
    """A question about the model whose name is spelt nearly so, if there is one."""
    near = get_close_matches(_key(without_markup(label[:200])), _known(), n=1, cutoff=0.8)
    return f" Did you mean {_known()[near[0]][0]!r}?" if near else ""
