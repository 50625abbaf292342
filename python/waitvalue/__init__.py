"""Real options for energy investments: invest now, later or never, and what waiting is worth."""

import lazy_loader

# The names in __init__.pyi load on first use, so a command that values nothing skips Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
