"""One file format to a file."""
