"""Each method takes a problem and a channel, and reports layouts and bounds."""
