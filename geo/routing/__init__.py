"""The shortest route between two nodes, within an area and round obstacles."""
