"""Propagation of uncertain failure rates."""
