"""Cables between given nodes, from edge lists and line layers."""
