"""The reach network as a graph."""

import numpy as np
from scipy import sparse

from geoerosion.numerics.records import Array


def feeding_matrix(receiver: Array) -> sparse.csr_array:
    """1 at [reach, a reach that flows straight into it]. `receiver` holds indices, and is negative for the outlet."""
    feeders = np.flatnonzero(receiver >= 0)
    return sparse.csr_array((np.ones(len(feeders)), (receiver[feeders], feeders)), shape=(len(receiver),) * 2)
