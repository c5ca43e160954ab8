"""Reduce an Open-PSA file to a reliability model."""
