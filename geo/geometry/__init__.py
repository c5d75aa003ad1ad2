"""Points and polylines: lengths, neighbours and crossings."""
