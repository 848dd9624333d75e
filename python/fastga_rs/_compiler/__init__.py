"""Compiles a user's function: by tracing it into a graph, or else with numba."""
