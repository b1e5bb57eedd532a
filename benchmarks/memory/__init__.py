"""How many runs a lab's earlier campaigns and hunches save on a new substrate, and what they cost to compute."""
