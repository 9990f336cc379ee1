"""Tables here are computed with SciPy and plain numpy, not with srgmlab."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import srgmlab as sl
from srgmlab.cli.main import main
from srgmlab.ledger import find_witness
from srgmlab.ledger.printed import plain

DATA = sl.load_dataset("tandem_r1")
T, Y = DATA.times, DATA.cumulative
CURVES = {
    "GO": (lambda t, a, b: a * (1 - np.exp(-b * t)), dict(a=130, b=0.08)),
    "DS": (lambda t, a, b: a * (1 - (1 + b * t) * np.exp(-b * t)), dict(a=100, b=0.3)),
    "IS": (
        lambda t, a, b, beta: a * (1 - np.exp(-b * t)) / (1 + beta * np.exp(-b * t)),
        dict(a=110, b=0.2, beta=1),
    ),
}


def loglik(curve, params):
    return stats.poisson.logpmf(DATA.counts, np.diff(curve(T, *params), prepend=0)).sum()


def table(short=(), method="lse", by_n=False, decimals=3):
    rows = {}
    for name, (curve, start) in CURVES.items():
        best = optimize.curve_fit(curve, T, Y, list(start.values()))[0]
        if method == "mle":
            best = optimize.fmin(
                lambda p, c=curve: -loglik(c, p), best, xtol=1e-9, ftol=1e-12, disp=0
            )
        best = best * (1.03 if name in short else 1)
        e, k = curve(T, *best) - Y, len(best)
        rows[name] = {p: f"{v:.{decimals}f}" for p, v in zip(start, best)} | {
            heading: f"{value:.4f}"
            for heading, value in {
                "MSE": e @ e / (len(Y) - (0 if by_n else k)),
                "R²": 1 - e @ e / ((Y - Y.mean()) ** 2).sum(),
                "PRR": ((e / (e + Y)) ** 2).sum(),
                "SAE": np.abs(e).sum(),
                "Variation": e.std(ddof=1),
                "AIC": 2 * k - 2 * loglik(curve, best),
            }.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename(columns={"beta": "β"})


def departures(audit):
    frame = audit.to_frame().query("status != 'reproduced'")
    return {
        (row, column): status for row, column, status in frame[["row", "column", "status"]].values
    }


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize("decimals", [2, 5])
def test_a_sound_table_is_reproduced_and_its_method_is_found(method, decimals):
    audit = sl.audit(table(method=method, decimals=decimals), DATA)
    assert departures(audit) == {} and audit.method == method and not audit.variants


def test_a_misprint_and_a_short_fit_are_found_and_nothing_else():
    printed = table(short=["DS"], by_n=True)
    printed.loc["IS", "SAE"] = f"{float(printed.loc['IS', 'SAE']) + 0.1:.4f}"
    audit = sl.audit(printed, DATA)
    assert departures(audit) == {
        ("IS", "SAE"): "unexplained",
        ("DS", "a"): "improved",
        ("DS", "b"): "improved",
    }
    assert audit.variants == {"MSE": "MSE_n"}
    assert all(words in repr(audit) for words in ("IS's SAE", "DS stopped short", "MSE_n"))


def test_a_misprinted_parameter_is_named():
    printed = table()
    meant = printed.loc["GO", "a"]
    printed.loc["GO", "a"] = f"{float(meant) + 5:.3f}"
    audit = sl.audit(printed, DATA)
    assert f"With a = {meant[:5]}" in repr(audit) and {row for row, _ in departures(audit)} == {
        "GO"
    }


def test_criteria_with_no_parameters_are_held_against_the_refit():
    found = departures(sl.audit(table(short=["DS"], by_n=True)[["MSE", "SAE", "AIC"]], DATA))
    assert found == dict.fromkeys([("DS", "MSE"), ("DS", "SAE"), ("DS", "AIC")], "improved")


def as_latex(frame):
    lines = [" & ".join(row) + r" \\" for row in [list(frame), *frame.values]]
    return "\\toprule\n" + "\n".join(lines).replace("β", r"$\hat{\beta}$")


@pytest.mark.parametrize(
    "write",
    [
        lambda t: t.to_csv(index=False),
        lambda t: t.to_csv(index=False, sep="\t"),
        lambda t: t.to_string(index=False, col_space=12),
        lambda t: t.replace("", "–").to_csv(index=False, sep=" "),
        lambda t: "\n".join(
            f"| {' | '.join(r)} |" for r in [list(t), ["---"] * t.shape[1], *t.values]
        ),
        lambda t: t.drop(columns=["a", "b"]).assign(Estimates="â = " + t["a"] + ", b = " + t["b"]),
        as_latex,
    ],
)
def test_a_table_is_read_however_it_was_pasted(write):
    frame = sl.audit(write(table().fillna("").rename_axis("Model").reset_index()), DATA).to_frame()
    assert len(frame) == 25 and set(frame["status"]) == {"reproduced"}


@pytest.mark.parametrize(
    ("printed", "meant"),
    [("−1.50", "-1.50"), ("1.2 × 10⁻³", "1.2e-3"), ("1,234.50", "1234.50"), ("12 345", "12345"),
     (r"$2\times10^{-7}$", "2e-7"), ("10⁻⁹", "1e-9"), ("0,123", "0,123"), ("M1>M2", "M1>M2")],
)  # fmt: skip
def test_typeset_numbers_keep_their_digits(printed, meant):
    assert plain(printed) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("model,MSE\nGO,1\nGO,2", "twice"),
        ("model,MSE,MSE\nGO,1,2", "twice"),
        ("model,MSE\nGOO,1", "Did you mean 'GO'"),
        ("model,MES\nGO,1", "Unknown column"),
        ("model,a,MSE\nGO,1,2", "needs a, b"),
    ],
)
def test_a_bad_table_is_refused(text, cause):
    with pytest.raises(sl.SrgmlabError, match=cause):
        sl.audit(text, DATA)


def test_each_cell_may_be_in_reach_and_the_row_not():
    def compute(p):
        return dict(double=2 * p["x"], triple=3 * p["x"], square=p["x"] ** 2)

    witness = find_witness(compute, dict(x="2"), dict(double="4.60", triple="5.10", square="5.29"))
    assert witness.broken == {"triple"} and witness.inputs["x"] == pytest.approx(2.3, abs=0.002)


def test_a_published_file_may_be_typeset_but_not_repeat_a_cell(tmp_path):
    path = tmp_path / "published.csv"
    path.write_text("table,dataset,row,column,printed\n1,D,r,c,−2.50\n", "utf-8")
    ledger = sl.Ledger("mine", tmp_path)
    ledger.check(1, "D", pd.DataFrame({"c": {"r": -2.504}}))
    assert ledger.status(1, "D", "r", "c") == "reproduced"
    path.write_text(path.read_text("utf-8") + "1,D,r,c,3\n", "utf-8")
    with pytest.raises(sl.SrgmlabError, match="twice"):
        sl.Ledger("mine", tmp_path)


def test_a_new_papers_folder_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table().to_csv("table.csv")
    pd.DataFrame({"week": T, "failures": DATA.counts}).to_csv("bugs.csv", index=False)
    assert main(["new-paper", "example"]) == 0
    assert main(["new-paper", "mine", "--table", "table.csv", "--data", "bugs.csv"]) == 0
    assert main(["reproduce", "example", "mine"]) == 0
    assert pd.read_csv("out/ledger.csv")["paper"].value_counts().to_dict() == dict(
        example=10, mine=25
    )
    assert main(["new-paper", "mine"]) == 2 and "exists already" in capsys.readouterr().err
