"""From a result to files, figures and the report."""
