"""Features with attributes, from any vector format, in one coordinate system."""
