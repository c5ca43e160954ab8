"""The results of the other commands."""
