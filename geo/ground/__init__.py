"""What lies on the seabed: dearer ground, other owners' lines, moorings and steep slopes."""
