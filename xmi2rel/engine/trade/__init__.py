"""Fronts of cost against reliability."""
