"""What knowing the costs, and having a cheap assay, are worth: see docs/costs.md."""
