"""The account of a paper's printed cells."""

from srgmlab.ledger._legacy import PrintedEstimates, with_rounding
from srgmlab.ledger.auditing import Audit
from srgmlab.ledger.consistency import find_witness
from srgmlab.ledger.ledger import Ledger
from srgmlab.ledger.printed import half_unit
from srgmlab.ledger.row import Slip

__all__ = [
    "Audit",
    "Ledger",
    "PrintedEstimates",
    "Slip",
    "find_witness",
    "half_unit",
    "with_rounding",
]
