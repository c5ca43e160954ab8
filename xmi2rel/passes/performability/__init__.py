"""Achievement levels and performance indicators."""
