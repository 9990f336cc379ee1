"""What a column's heading says that it holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from srgmlab.criteria.catalogue import CRITERIA
from srgmlab.ledger.printed import plain_heading, without_markup

FORMULA = "m(t)"
SERIES = r"data(sets?)?|ds|series|projects?|releases?"
_ROLES = {
    "model": r"(nhpp|software)?(reliability)?(growth)?(models?|srgms?|srms?)(name|type)?|name",
    "formula": r"(mvf|meanvaluefunctions?|formulas?|equations?|functions?|expression)?(mt)?",
    "estimates": r"(estimat\w+|model)?(param\w*|values?|mles?|lses?|estimat\w+)\w*|\w+estimat\w+",
    "other": r"s?(no|nr|num|number|sn|index|id|refs?|references?|sources?|citations?|years?|authors?|df"
    r"|(no|number)?(of)?(free)?param\w*count|(no|number)of(free)?param\w*|type|class|\w*ranks?|ranking"
    rf"|{SERIES}|method|remarks?|comments?|notes?)",
}
_SPELLINGS = {
    "MSE": "meansquarederror meansquareerror meansquareerrors meansquarefittingerror msf",
    "RMSE": "rootmeansquareerror rootmeansquarederror",
    "SSE": "rss sse sumofsquarederrors sumofsquareerrors sumofsquares sumofsquarederror ssr",
    "SAE": "sumofabsoluteerrors sumofabsoluteerror",
    "MAE": "meanabsoluteerror",
    "R2": "rsquare rsquared rsq coefficientofdetermination",
    "adjR2": "adjustedr2 r2adj ra2 r2a radj2 adjrsquare adjustedrsquare adjustedrsquared adjrsquared "
    "adjrsq adjustedrsq",
    "PRV": "variation variance predictionvariation predictedrelativevariation",
    "RMSPE": "rootmeansquarepredictionerror",
    "PRR": "predictiveratiorisk predictionratiorisk",
    "PP": "predictivepower",
    "TS": "theil theilstatistic theilsstatistic",
    "MAPE": "mre mmre meanrelativeerror meanabsolutepercentageerror",
    "AE": "accuracyofestimation",
    "AIC": "akaikeinformationcriterion",
    "BIC": "sbc bayesianinformationcriterion",
    "loglik": "llf ll lnl logl loglikelihood mll maximumllf maxllf maximumloglikelihood nll 2lnl 2logl 2ll "
    "maxloglikelihood negativeloglikelihood loglikelihoodvalue",
    "PreSSE": "psse",
    "PreMSE": "pmse",
    "PreMAE": "pmae",
}
_CRITERIA = {plain_heading(name).casefold(): name for name in CRITERIA}
_CRITERIA |= {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_SCOPES = {
    "held out": r"predict(ion|ed|ive)?|pred|forecast(ing)?|test(ing)?|"
    r"valid(ation)?|h[eo]ld.?out|out.of.sample",
    "fitted": r"fit(ted|ting)?|train(ing)?|estimation|in.sample|goodness.of.fit",
    "all": r"all|total|overall",
}


class Named(NamedTuple):
    """A criterion's id, and the points that it covers if the heading says."""

    id: str
    scope: str = ""


def role_of(heading: str) -> str:
    """One of "model", "formula", "estimates" and "other"; or "" for a column of numbers."""
    folded = plain_heading(heading[:200]).casefold()
    if not folded:
        return "other" if "#" in heading else ""
    roles = (
        role
        for role in ("other", "model", "formula", "estimates")
        if re.fullmatch(_ROLES[role], folded)
    )
    return "" if criterion_of(heading) else next(roles, "")


def scope_of(words: str) -> str:
    found = (
        s
        for s, pattern in _SCOPES.items()
        if re.search(rf"(?<![a-z])({pattern})(?![a-z])", words, re.I)
    )
    return next(found, "")


@lru_cache(maxsize=1024)
def criterion_of(heading: str) -> Named | None:
    text = without_markup(heading[:200])
    if name := _CRITERIA.get(plain_heading(text).casefold()):
        return (
            Named(name.removeprefix("Pre"), "held out") if name.startswith("Pre") else Named(name)
        )
    scope = scope_of(text)
    if scope:
        text = re.sub(rf"(?<![a-z])({_SCOPES[scope]})(?![a-z])", "", text, flags=re.I)
    # Such as "Mean square error (MSE)", "PSSE (last 10%)" or "SSE fit".
    parts = [
        text,
        re.sub(r"[(\[].*", "", text),
        *re.findall(r"\(([A-Z]\w+)\)", text),
        text.removesuffix("fit"),
    ]
    for part in parts:
        if name := _CRITERIA.get(plain_heading(part).casefold()):
            held = name.startswith("Pre")
            return Named(name.removeprefix("Pre"), "held out" if held else scope)
    return None
