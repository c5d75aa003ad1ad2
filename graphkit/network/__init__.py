"""Nodes, candidate cables, routes and trees as arrays. It knows no money."""
