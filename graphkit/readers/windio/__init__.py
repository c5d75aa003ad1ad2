"""windIO plants, in the 1.x and 2.x forms, as the keys of a study."""
