"""From wind and tide states to a few weighted scenarios."""
