"""What the service does, as plain blocking functions over a `Database`. They refuse by raising `Problem`."""
