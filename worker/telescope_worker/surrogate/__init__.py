"""From measurements to Gaussian processes: pool the replicates, warp the outcome, and fit."""
