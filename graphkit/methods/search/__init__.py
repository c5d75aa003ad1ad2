"""Simulated annealing over the candidate cables, compiled with numba."""
