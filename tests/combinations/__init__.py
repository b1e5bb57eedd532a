"""Seeded random combinations of every feature, each run as a campaign on a real server.

`features.py` draws a `Lab`, whose true function is known. `story.py` runs its campaign, and calls the checks.
The checks use only HTTP and Python's own arithmetic, so they share nothing with the product.
"""
