"""The public face: thin, and the only place that ties the layers together."""
