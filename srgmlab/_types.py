"""Type aliases shared by every layer."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Array = np.ndarray[Any, Any]
# A number, an array or a dual number: whatever a model's formula is evaluated on.
Value = Any
# One number or several, in any container that numpy takes.
Numbers = ArrayLike
# Times since the start of testing, in the data's unit; or, with data, durations and dates.
Times = Any
# Times, or dates where the data have a calendar.
Moment = float | np.number | str | date | timedelta | np.datetime64 | np.timedelta64
Moments = Moment | Iterable[Moment]
# Ids or labels, in a list or as text with commas.
Names = str | Iterable[str]
# A weight by criterion, or a list in the criteria's order.
Weights = Mapping[str, float] | Iterable[float]
