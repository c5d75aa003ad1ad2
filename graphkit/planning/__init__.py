"""The clock, the processes and the best layout so far."""
