"""Checks, types and files: what every other layer may use."""

__version__ = "0.1.0"
