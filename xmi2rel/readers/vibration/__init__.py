"""Vibration recordings, their labels and the trained classifier."""
