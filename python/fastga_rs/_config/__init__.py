"""Frozen values that describe a run: spaces, mutations, algorithms, limits and seeds."""
