"""From a plan to points."""
