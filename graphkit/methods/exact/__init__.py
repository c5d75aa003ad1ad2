"""The integer programming half of `auto`: lower bounds, and the layouts met on the way."""
