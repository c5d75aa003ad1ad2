"""From files and Python objects to the model."""
