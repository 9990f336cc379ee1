"""What every result has in common."""

from typing import Any


class Absent(float):
    """Infinity or NaN in arithmetic, and the reason in words when shown."""

    reason: str

    def __new__(cls, value: float, reason: str) -> "Absent":
        self = super().__new__(cls, value)
        self.reason = reason
        return self

    def __repr__(self) -> str:
        return self.reason

    def __format__(self, spec: str) -> str:
        return self.reason

    def __reduce__(self) -> tuple[Any, ...]:
        return Absent, (float(self), self.reason)
