import math
import pickle
from functools import partial, update_wrapper

import numpy as np
import pytest
from scipy import special

import srgmlab as sl

TYPED = {
    "GO": lambda t, a, b: a * (1 - np.exp(-b * t)),
    "DS": lambda t, a, b: a * (1 - (1 + b * t) * np.exp(-b * t)),
    "IS": lambda t, a, b, beta: a * (1 - np.exp(-b * t)) / (1 + beta * np.exp(-b * t)),
    "Vtub": lambda t, a, b, alpha, beta, N: N * (1 - (beta / (beta + a ** (t**b) - 1)) ** alpha),
    "WEIBULL": lambda t, a, b, c: a * (1 - np.exp(-b * t**c)),
    "GAMMA": lambda t, a, b, k: a * special.gammainc(k, b * t),
}


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize("name", TYPED)
def test_typed_afresh_with_no_hints_reaches_the_built_in_optimum(name, method):
    mine = sl.define_model(TYPED[name], id="mine")
    for series in sl.list_datasets()[:13]:
        typed, built_in = sl.compare(sl.load_dataset(series), [mine, name], method).fits.values()
        if method == "lse":
            assert typed.sse == pytest.approx(built_in.sse, rel=1e-3), series
        else:
            assert typed.loglik == pytest.approx(built_in.loglik, abs=0.01), series


@pytest.mark.parametrize("name", ["IS", "WEIBULL"])
def test_time_in_seconds_needs_no_hint_either(name):
    data = sl.load_dataset("musa_sys40")
    assert sl.fit(sl.define_model(TYPED[name], id="mine"), data).sse == pytest.approx(
        sl.fit(name, data).sse, rel=1e-3
    )


def test_it_works_wherever_a_built_in_model_does(bell):
    @sl.define_model
    def mine(t, a, b):
        return a * (1 - np.exp(-b * t))

    assert (
        mine.formula == "a * (1 - exp(-b * t))" and "mine" in sl.compare(bell).rank("topsis").index
    )
    for measure in (
        lambda model: sl.holdout(bell, 9, model).criteria.iloc[0],
        lambda model: sl.sequential_test(sl.fit(model, bell), "b", 0.05).table["reject_bound"],
        lambda model: sl.forecast(bell, [15], models=model).iloc[0],
        lambda model: sl.fit(model, bell).intervals()["upper"],
        lambda model: sl.FitPanel(bell, model).table.iloc[0],
        lambda model: np.array([sl.fit(model, bell).total, sl.fit(model, bell).mtbf]),
    ):
        assert measure("mine").tolist() == pytest.approx(measure("GO").tolist(), rel=1e-4)


def test_domains_and_redundant_parameters(bell):
    shifted = sl.define_model(
        lambda t, a, x: a * (1 - np.exp(-np.exp(x) * t)), id="x", domain={"x": (None, None)}
    )
    assert sl.fit(shifted, bell).params["x"] == pytest.approx(math.log(0.25072), abs=1e-4)
    tangled = sl.define_model(lambda t, a, b, c: a * (1 - np.exp(-b * c * t)), id="y")
    assert "told apart: b, c" in sl.fit(tangled, bell).warnings[0]


@pytest.mark.parametrize(
    ("function", "options", "cause"),
    [
        (lambda t, a, b: a * np.exp(-b * t), {}, "falls"),
        (lambda t, a: np.sqrt(-a * t), {}, "NaN"),
        (lambda t, a: a * t.upper(), {}, "cannot be computed"),
        (lambda t, *p: t, {}, "by name"),
        (TYPED["GO"], dict(id="y-ds"), "built-in model DS"),
        (TYPED["GO"], dict(id=None), "id="),
        (TYPED["GO"], dict(domain={"z": (0, 1)}), "Unknown parameter"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*slow")
def test_mistakes(function, options, cause):
    with pytest.raises(sl.ModelError, match=cause):
        sl.define_model(function, **{"id": "mine", **options})


def test_rerunning_a_definition_replaces_it_but_another_clashes():
    for _ in range(2):

        @sl.define_model
        def line(t, a):
            return a * t

    with pytest.raises(sl.ModelError, match="replace=True"):
        sl.define_model(TYPED["GO"], id="LINE")
    assert sl.define_model(TYPED["GO"], id="LINE", replace=True) is sl.get_model("line")


def test_what_a_partial_sets_stays_set_and_a_default_does_not(bell):
    def stretched(t, a, b, k=3.0):
        """Stretched exponential."""
        return a * (1 - np.exp(-((b * t) ** k)))

    for function in (partial(stretched, k=2), update_wrapper(partial(stretched, k=2), stretched)):
        model = sl.define_model(function)
        assert (model.id, model.name) == ("stretched", "Stretched exponential")
        assert model.parameters == ("a", "b") and model.formula.endswith("where k = 2")
        assert sl.fit(model, bell).sse == pytest.approx(sl.fit("WEIBULL", bell, fixed={"k": 2}).sse)
    assert sl.define_model(stretched).parameters == ("a", "b", "k")


def test_a_default_list_means_our_model_and_a_given_name_the_users():
    data, ours = sl.load_dataset("ntds"), sl.get_model("JM")
    before = sl.predictive_checks(data, start=28).table
    mine = sl.define_model(lambda t, a: a * t, id="jm")
    assert sl.get_model("JM") is mine and sl.fit("JM", data).params.keys() == {"a"}
    assert sl.predictive_checks(data, start=28).table.equals(before)
    assert pickle.loads(pickle.dumps(ours)) is ours
    sl.remove_model("JM")
    assert sl.get_model("JM") is ours


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize(
    "function",
    [
        lambda t, a, b: a * (1 - math.exp(-b * t)),
        lambda t, a, b: a * (1 - np.exp(-b * t)) if t > 0 else 0.0,
        lambda t, a, b: a * (1 - np.exp(-b * np.max([t, 0 * t]))),
    ],
)
def test_a_function_of_single_numbers_is_taken_with_a_warning(function, method):
    with pytest.warns(UserWarning, match="slow"):
        model = sl.define_model(function, id="mine")
    data = sl.load_dataset("ntds")
    assert sl.fit(model, data, method).params == pytest.approx(
        sl.fit("GO", data, method).params, 1e-3
    )


def test_a_function_reads_its_surroundings_when_it_is_called():
    settings = dict(power=1)
    model = sl.define_model(lambda t, a: a * t ** settings["power"], id="mine")
    settings["power"] = 2
    assert model.mean(3, a=1) == pytest.approx(9)
