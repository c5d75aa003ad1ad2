"""Kernels run where nothing can be kept on disk, and without the compiler when that is put off."""

import numpy as np

from geo.kernels import Kernel, compiling_put_off


def fresh_kernel():
    """It has no source file, so numba has nowhere to keep it, as in a read-only install."""
    names = {}
    exec("def total(values):\n    return values[0] + values[1]", names)
    return Kernel(names["total"])


def test_a_kernel_that_cannot_be_kept_is_compiled_all_the_same():
    kernel = fresh_kernel()
    assert kernel(np.array([1.0, 2.0])) == 3
    assert len(kernel._compiled.signatures) == 1


def test_compiling_is_put_off_only_within_the_block():
    kernel = fresh_kernel()
    with compiling_put_off(600):
        assert kernel(np.array([1.0, 2.0])) == 3
    assert not kernel._compiled.signatures
    assert kernel(np.array([2.0, 2.0])) == 4
    assert kernel._compiled.signatures
