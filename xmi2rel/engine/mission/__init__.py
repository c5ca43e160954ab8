"""Phased missions, and the solver that compiles each event once."""
