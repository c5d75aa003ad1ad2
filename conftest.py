"""Settings that must be made before NumPy loads. They hold for child processes too."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Tests start about a hundred processes, and each would compile all of the source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
