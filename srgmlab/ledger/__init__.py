"""The account of a paper's printed cells."""

from srgmlab.ledger._legacy import PrintedEstimates, with_rounding
from srgmlab.ledger.audit.account import Audit
from srgmlab.ledger.audit.consistency import find_witness
from srgmlab.ledger.audit.review import Review
from srgmlab.ledger.audit.row import Slip
from srgmlab.ledger.ledger import Ledger
from srgmlab.ledger.printed import half_unit

__all__ = [
    "Audit",
    "Ledger",
    "PrintedEstimates",
    "Review",
    "Slip",
    "find_witness",
    "half_unit",
    "with_rounding",
]
