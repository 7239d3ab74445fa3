"""From a field to numbers: the stress on the surface, at points, at peaks and under gauges."""
