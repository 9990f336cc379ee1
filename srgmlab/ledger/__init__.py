"""The account of a paper's printed cells."""

from srgmlab.ledger.estimates import PrintedEstimates
from srgmlab.ledger.ledger import Ledger
from srgmlab.ledger.rounding import half_unit, with_rounding

__all__ = ["Ledger", "PrintedEstimates", "half_unit", "with_rounding"]
