"""Software reliability growth models: fit, compare, forecast, and check published papers."""

import lazy_loader as _lazy

__version__ = "0.2.0"

__getattr__, __dir__, _names = _lazy.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("ledger", "notebook")]
