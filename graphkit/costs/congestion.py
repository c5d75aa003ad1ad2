"""A substation limit under curtailment, priced so that feeders can be costed one by one.

At least the farm's output less all its substations' limits is curtailed. So for any `part` of the
price, in each scenario,

    price * curtailed >= (price - part) * curtailed + part * (output - limits)

With the part taken from a layout's own dispatch, that layout comes out exact if its substations
are equally congested.
"""

import numpy as np

from graphkit.costs.priced import PricedFarm


def split_price(farm: PricedFarm, congestion: np.ndarray | None) -> tuple[np.ndarray | None, float]:
    """What a curtailed MW costs a feeder in each scenario, and the sum charged apart from them."""
    if not farm.tariff.curtails:
        return None, 0.0
    price = np.full(len(farm.weight), farm.tariff.curtailment_per_mw)
    if congestion is None or not np.isfinite(farm.substation_mw).all():
        return price, 0.0
    excess_mw = farm.output_mw.sum(axis=0) - farm.substation_mw.sum()
    # An early layout may leave one substation slack, where a good one fills them all.
    apart = np.clip(congestion.max(axis=0), 0, price) * (excess_mw > 0)
    return price - apart, float(farm.weight @ (apart * excess_mw))
