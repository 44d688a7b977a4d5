import numpy as np
import pytest

from _tsbase.kernels import sorting
from _tsbase.kernels.jit import kernel


@kernel
def sort(value, ordered, source, bucket):
    sorting.sort_values(value, len(value), ordered, source, bucket)


@pytest.mark.parametrize("count", [1, 2, 17, 5000])
def test_sorting_copes_with_clusters_and_ties(count):
    random = np.random.default_rng(count)
    for value in (random.integers(-(2**61), 2**61, count), 2 ** random.integers(0, 61, count) // 3):
        ordered, source = np.zeros(count, np.int64), np.zeros(count, np.uint32)
        sort(value, ordered, source, np.zeros(2 * count + 2, np.int32))
        assert (ordered == np.sort(value)).all() and (value[source] == ordered).all()
        assert len(set(source)) == count
