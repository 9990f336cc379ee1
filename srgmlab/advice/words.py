"""Times and rates in the data's own unit."""

from srgmlab.data.failure_data import FailureData
from srgmlab.display.card import counted, number


class Words:
    def __init__(self, data: FailureData) -> None:
        self.data = data
        self.unit = data.unit.removesuffix("s") if data.unit.endswith("s") else "time unit"

    def span(self, length: float) -> str:
        return counted(number(float(length), 3), self.unit)

    def moment(self, time: float) -> str:
        if self.data.calendar:
            return self.data.calendar.last_day(time)
        return f"{self.unit.removesuffix(' unit')} {number(float(time), 3)}"

    def rate(self, rate: float) -> str:
        return f"{counted(number(float(rate), 3 if rate >= 10 else 2), 'failure')} per {self.unit}"
