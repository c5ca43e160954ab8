"""The trade study: the Pareto front of cost against reliability."""
