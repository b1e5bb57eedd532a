"""What counts as a gain: objectives and limits, the incumbents, and the reward that they make."""
