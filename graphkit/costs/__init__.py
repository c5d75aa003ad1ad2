"""The one cost model: prices, cable sizing and dispatch."""
