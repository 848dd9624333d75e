"""Readers that turn instance files into arrays. docs/instance-files.md describes the formats."""
