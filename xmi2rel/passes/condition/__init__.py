"""Condition monitoring: train a classifier, and classify a signal."""
