"""What the result objects share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

Decision = Literal["invest", "wait", "drop"]

# An option worth less than this share of the money at stake (a cent in 10,000) is worthless.
WORTHLESS = 1e-6


def decide(npv: float, option_value: float, at_stake: float, significance: float = 0.0) -> Decision:
    """Invest once waiting adds at most `significance` x NPV; drop what will never pay."""
    if npv > 0 and option_value - npv <= significance * npv + 1e-12 * at_stake:
        return "invest"
    return "wait" if option_value > WORTHLESS * at_stake else "drop"


def frame(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """A table indexed by its first column. pandas is slow to import, so it loads only here."""
    import pandas as pd

    return pd.DataFrame(columns).set_index(next(iter(columns)))
