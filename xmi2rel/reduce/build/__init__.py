"""Assemble the reliability model of an architecture."""
