"""Pareto fronts of cost against reliability."""
