"""The settings and guards that every Monte Carlo valuation shares."""

import math

from waitvalue import checks, limits
from waitvalue.errors import out_of_range

DEFAULT_PATHS = 100_000
DEFAULT_SEED = 2024
# Past this standard deviation of a log price, most of its mean lies in paths too rare to draw.
_WIDEST_LOG_SPREAD = 3.5


def check_sampling(paths: int, seed: int) -> None:
    checks.whole("paths", paths, limits.FEWEST_PATHS, limits.PATHS)
    checks.whole("seed", seed, 0, 2**32 - 1)


def check_size(paths: int, dates: int, drivers: int) -> None:
    per_path = dates * max(drivers, 1)
    if paths * per_path > limits.SIMULATED_PRICES:
        raise out_of_range(
            f"paths is {paths:,}: with {dates} dates and {drivers} uncertain prices that is more "
            f"than {limits.SIMULATED_PRICES:,} numbers to hold. "
            f"Use at most {limits.SIMULATED_PRICES // per_path:,} paths."
        )


def check_spread(name: str, volatility: float, years: float) -> None:
    if volatility * math.sqrt(years) > _WIDEST_LOG_SPREAD:
        raise out_of_range(
            f"{name} is {volatility:.0%} a year. Over {years:g} years, the value then lies in "
            "paths too rare to simulate. Use fewer years, or a volatility of at most "
            f"{math.floor(100 * _WIDEST_LOG_SPREAD / math.sqrt(years))}%."
        )
