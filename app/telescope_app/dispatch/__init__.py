"""Gets requests to worker processes, and their answers back to those who wait."""
