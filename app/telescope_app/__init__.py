"""The HTTP service. It never imports the numerics, so it starts fast and survives whatever they do."""
