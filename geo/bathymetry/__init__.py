"""Reads a seabed from a grid, soundings or contours."""
