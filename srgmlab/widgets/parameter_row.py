"""One parameter's slider, number box and Fix."""

import math

import ipywidgets as w

from srgmlab.models.parameter import Parameter
from srgmlab.widgets.panel import set_range


class ParameterRow(w.HBox):
    """The slider is logarithmic above the lower bound, and linear if there is none."""

    def __init__(self, name: str, parameter: Parameter, end: float) -> None:
        self.slider = w.FloatSlider(readout=False, layout=dict(flex="1 1 auto", width="auto"))
        self.box = w.FloatText(layout=dict(width="112px", flex="none"))
        self.fix = w.Checkbox(
            description="Fix", indent=False, layout=dict(width="52px", flex="none")
        )
        label = w.Label(name, layout=dict(width="62px", flex="none", justify_content="flex-end"))
        super().__init__([label, self.slider, self.box, self.fix], layout=dict(width="96%"))
        self._parameter, self._typical = parameter, end**parameter.time_power
        self.number = math.nan

    def show(self, value: float, on_bound: bool = False) -> None:
        """Take this value, and centre the slider on it."""
        low, high = self._parameter.lower, self._parameter.upper
        self._set(value)
        if low == -math.inf:
            reach = max(abs(value), 1.0)
            set_range(self.slider, value - reach, value + reach, value)
        elif on_bound or not low < value < math.inf:
            usual = math.log10(min(self._typical * 100, high - low))
            set_range(
                self.slider,
                usual - 5,
                usual,
                usual if value >= low + 10**usual * 0.999 else usual - 5,
            )
        else:
            position = math.log10(value - low)
            set_range(
                self.slider,
                position - 1,
                max(min(position + 1, math.log10(high - low)), position),
                position,
            )

    def follow_slider(self) -> None:
        low, position = self._parameter.lower, self.slider.value
        self._set(position if low == -math.inf else low + 10**position)

    def _set(self, value: float) -> None:
        self.number = value
        self.box.value = float(f"{min(value, 1e308):.6g}")  # JSON has no infinity
