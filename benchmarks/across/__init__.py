"""Campaigns for one recipe that suits a family of substrates, or that survives a tolerance."""
