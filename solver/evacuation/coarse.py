"""A network with several steps joined into one, for a quick first solve. Its answers are only hints."""

import numpy as np

from solver.evacuation.network import LONGEST, Network
from solver.grid import NEVER, UNLIMITED, Series
from solver.grid.transit import round_along


def coarsen(network: Network, factor: int) -> Network:
    to_sink = np.where(network.steps_to_sink < LONGEST, network.steps_to_sink, 0) / factor
    rounded = round_along(network.transit / factor, to_sink[network.tail], to_sink[network.head])
    transit = np.where(network.transit > 0, rounded, 0).astype(np.int32)
    return network._replace(
        transit=transit,
        shift=np.sign(network.shift) * transit[network.arc],
        capacity=_summed(network.capacity, factor),
        release=network.release // factor,
        closes=np.where(network.closes < NEVER, -(-network.closes // factor), NEVER),
        steps_to_sink=np.where(network.steps_to_sink < LONGEST, network.steps_to_sink // factor, LONGEST),
    )


def _summed(series: Series, factor: int) -> Series:
    """Each row's sum over each run of `factor` steps."""
    owners, values = series.owners, np.minimum(series.values, UNLIMITED // factor)
    block, into = np.divmod(series.starts, factor)
    change = values - np.where(series.starts == 0, 0, np.roll(values, 1))
    # A change counts in part for its own block, and in full from the next.
    owners, block = np.tile(owners, 2), np.concatenate([block, block + 1])
    order = np.lexsort((block, owners))
    owners, block = owners[order], block[order]
    running = np.cumsum(np.concatenate([change * (factor - into), change * into])[order])
    before = np.append(0, running)[np.searchsorted(owners, np.arange(series.rows))]
    is_last = (owners != np.roll(owners, -1)) | (block != np.roll(block, -1))
    return Series.of_pieces(series.rows, owners[is_last], block[is_last], (running - before[owners])[is_last])
