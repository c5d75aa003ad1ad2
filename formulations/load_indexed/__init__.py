"""The load-indexed formulation.

An arc-load is a cable built in one direction with one load on it. Its cost is worked out
beforehand, so scenarios and cable types stay out of the matrix. The model's columns are arc-loads,
or whole feeders made of them. The constraints are written once, over arc-loads, and serve both.
"""
