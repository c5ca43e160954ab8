"""Reliability, availability, cut sets, importance, FMEA, requirements and targets."""
