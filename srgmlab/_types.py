"""Type aliases shared by every layer."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
# A number, an array or a dual number: whatever a model's formula is evaluated on.
Value = Any
