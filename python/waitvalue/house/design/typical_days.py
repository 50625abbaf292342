"""A few real days that stand for the year."""

from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from waitvalue.house.design.problem import Hours, dot

_DAYS = 24
_TOTALS = ("electricity", "space_heat", "hot_water", "pv")


def typical_days(year: Hours) -> Hours:
    """Each group of like days is represented by its most central one, as an average day would
    smooth away the peaks that stores are for. The series are scaled to their yearly totals."""
    days = year.weight.size // 24
    if days <= _DAYS:
        return year
    series = {
        "pv": year.pv,
        "pump": year.space_heat / year.cop_low,
        "electricity": year.electricity,
    }
    features = np.hstack(
        [(values / (values.std() or 1.0)).reshape(days, 24) for values in series.values()]
    )
    groups = fcluster(linkage(features, "ward"), _DAYS, "maxclust")
    chosen, sizes = [], []
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        distances = ((features[members] - features[members].mean(axis=0)) ** 2).sum(axis=1)
        chosen.append(members[distances.argmin()])
        sizes.append(members.size)
    hours = (24 * np.array(chosen)[:, None] + np.arange(24)).ravel()
    typical = year.selected(hours, year.weight[hours] * np.repeat(sizes, 24), cycle=24)
    scaled = {}
    for name in _TOTALS:
        values = getattr(typical, name)
        scaled[name] = (
            values * dot(getattr(year, name), year.weight) / (dot(values, typical.weight) or 1.0)
        )
    return replace(typical, **scaled)
