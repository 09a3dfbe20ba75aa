"""Sweeps, tuning, rolling horizons and synthetic scenarios."""

from typing import TYPE_CHECKING

from dsua_opt.lazy import lazy_names

if TYPE_CHECKING:
    from .generators import even_surge as even_surge
    from .generators import noisy as noisy
    from .generators import steady_state as steady_state
    from .generators import uneven_surge as uneven_surge
    from .rolling import rolling_horizon as rolling_horizon
    from .sweeps.run import sweep as sweep
    from .tuning.run import tune as tune
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
