"""What the result objects share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from waitvalue.engines.jit import Floats

if TYPE_CHECKING:
    import pandas as pd

Decision = Literal["invest", "wait", "drop"]

# An option worth less than this share of the money at stake (a cent in 10,000) is worthless.
WORTHLESS = 1e-6
_RISK_ROWS = [
    "lower_quartile",
    "median",
    "upper_quartile",
    "chance_of_loss",
    "value_at_risk",
    "expected_shortfall",
]


def decide(npv: float, option_value: float, at_stake: float, significance: float = 0.0) -> Decision:
    """Invest once waiting adds at most `significance` x NPV; drop what will never pay."""
    if npv > 0 and option_value - npv <= significance * npv + 1e-12 * at_stake:
        return "invest"
    return "wait" if option_value > WORTHLESS * at_stake else "drop"


def frame(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """A table indexed by its first column. pandas is slow to import, so it loads only here."""
    import pandas as pd

    return pd.DataFrame(columns).set_index(next(iter(columns)))


def risk_table(outcomes: Mapping[str, Floats]) -> pd.DataFrame:
    """Value at risk is the loss that 1 in 20 outcomes exceeds; expected shortfall is their mean
    loss. Both are negative where even those outcomes are gains."""
    columns = {}
    for name, values in outcomes.items():
        ordered = np.sort(values)
        worst = ordered[: max(ordered.size // 20, 1)]
        quartiles = [ordered[ordered.size * quarter // 4] for quarter in (1, 2, 3)]
        columns[name] = [*quartiles, np.mean(values < 0), -worst[-1], -worst.mean()]
    return frame({"statistic": _RISK_ROWS, **columns})
