import numpy as np
import pytest
from pysrat.data.nhpp import NHPPData
from pysrat.nhpp import models
from scipy import stats

import srgmlab as sl

T = np.array([0.01, 0.5, 2, 7, 30])
PEERS = dict(
    GO="Exponential", GAMMA="Gamma", PARETO="Pareto2", TNORM="TruncatedNormal", LNORM="LogNormal",
    IS="TruncatedLogistic", LLOGIS="LogLogistic", TXVMAX="TruncatedExtremeValueMax",
    LXVMAX="LogExtremeValueMax", TXVMIN="TruncatedExtremeValueMin", WEIBULL="LogExtremeValueMin",
)  # fmt: skip


@pytest.mark.parametrize(
    ("name", "params", "distribution"),
    [
        ("GAMMA", dict(k=2.5, b=0.4), stats.gamma(2.5, scale=2.5)),
        ("PARETO", dict(k=1.5, sigma=4), stats.lomax(1.5, scale=4)),
        ("TNORM", dict(mu=-2, sigma=9), stats.norm(-2, 9)),
        ("LNORM", dict(mu=1, sigma=2), stats.lognorm(2, scale=np.e)),
        ("LLOGIS", dict(k=1.7, b=0.2), stats.fisk(1.7, scale=5)),
        ("TXVMAX", dict(mu=3, sigma=4), stats.gumbel_r(3, 4)),
        ("LXVMAX", dict(mu=1, sigma=2), stats.invweibull(0.5, scale=np.e)),
        ("TXVMIN", dict(mu=5, sigma=12), stats.gumbel_l(5, 12)),
        ("WEIBULL", dict(k=0.7, b=0.2), stats.weibull_min(0.7, scale=5)),
        ("POWER", dict(b=0.6), None),
    ],
)
def test_curves_against_scipy(name, params, distribution):
    if distribution is None:
        mean, rate = T**0.6, 0.6 * T**-0.4
    else:
        mean, rate = (
            x / distribution.sf(0)
            for x in (distribution.cdf(T) - distribution.cdf(0), distribution.pdf(T))
        )
    model = sl.get_model(name)
    assert model.mean(T, a=50, **params) == pytest.approx(50 * mean, rel=1e-9)
    assert model.intensity(T, a=50, **params) == pytest.approx(50 * rate, rel=1e-9)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as errors, they abort its EM steps
@pytest.mark.parametrize("name", PEERS)
def test_fits_against_pysrat(name):
    data = sl.load_dataset("ohba_pl1")
    peer = getattr(models, PEERS[name] + "NHPP")().fit(NHPPData.from_intervals(counts=data.counts))
    fit = sl.fit(name, data, "mle")
    assert fit.loglik >= peer.llf_ - 1e-3
    assert fit.mean(data.times) == pytest.approx(peer.mvf(data.times), abs=0.02 * data.total)
