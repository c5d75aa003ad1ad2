"""The `scenarios` section: tables, roses and measured series."""
