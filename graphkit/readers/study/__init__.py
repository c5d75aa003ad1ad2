"""A whole study: from its file, from Python, or from the template."""
