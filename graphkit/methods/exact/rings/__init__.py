"""The proof for layouts with ties: branch, cut and price on whole rings and strings."""
