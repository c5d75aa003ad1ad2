"""The methods `apwl`, `miqp` and `taylor`."""
