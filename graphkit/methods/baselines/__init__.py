"""Classic constructions, by length alone. Their layouts may break rules."""
