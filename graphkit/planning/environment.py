"""Environment variables for the processes that are graphkit's own. A user's settings win."""

# A higher level takes longer to compile, and the kernels run no faster.
QUICK_COMPILING = {"NUMBA_OPT": "1"}
