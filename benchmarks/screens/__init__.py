"""Campaigns on measured screens: how many runs each optimizer needs to come within 5% of the best."""
