"""From a slider's move to the new picture and table, beside a bare matplotlib redraw."""

import io
from functools import partial

from measuring import timed

# isort: split
import numpy as np
from matplotlib.figure import Figure

import srgmlab as sl


def bare_redraw():
    figure = Figure((5.8, 4.2), 100)
    figure.subplots().plot(range(20))
    figure.savefig(io.BytesIO(), format="png")


def main():
    data = sl.load_dataset("ibm_entry_daily")
    fit, sprt, forecast = sl.FitPanel(data, "IS"), sl.SprtPanel(data, "IS"), sl.ForecastPanel(data)
    compare, effort = (
        sl.ComparePanel(data, ranking="topsis"),
        sl.ComparePanel("tandem_r1", ranking="topsis"),
    )
    sliders = {
        "Fit": fit.rows["b"].slider,
        "Compare": compare.weights["AIC"],
        "Compare, effort weight": effort.effort_weight,
        "SPRT": sprt.delta,
        "Forecast": forecast.horizon,
    }
    bare = np.median([timed(bare_redraw)[0] for _ in range(15)])
    for name, slider in sliders.items():
        values = np.linspace(slider.min, slider.max, 17)[1:-1]
        seconds = np.median(
            [timed(partial(setattr, slider, "value", value))[0] for value in values]
        )
        print(f"{name}: {seconds * 1e3:.0f} ms a move, {seconds / bare:.1f} times a bare figure")


if __name__ == "__main__":
    main()
