"""Monitoring of a system in operation."""
