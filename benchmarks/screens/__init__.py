"""Campaigns on measured screens: how many runs each optimizer needs to come near the best."""
