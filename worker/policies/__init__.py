"""Reasons to depart from the plain search."""
