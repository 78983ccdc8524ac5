"""The ground under a map: base map, boundaries, elevation and other drift."""
