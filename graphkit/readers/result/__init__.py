"""A saved result."""
