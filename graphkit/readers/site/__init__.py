"""The `site` section: nodes, areas and depths."""
