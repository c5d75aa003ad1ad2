"""Settings that must be made before NumPy and numba load. They hold for child processes too."""

import os

from graphkit.planning.environment import QUICK_COMPILING

os.environ.update(QUICK_COMPILING | {"OPENBLAS_NUM_THREADS": "1"} | os.environ)
# Tests start about a hundred processes, and each would compile all of the source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
