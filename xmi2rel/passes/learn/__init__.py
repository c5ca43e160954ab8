"""Rates learned from a history, and what they mean for the system."""
