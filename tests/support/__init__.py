"""Servers, databases and a fake engine, for tests and for the service benchmarks."""
