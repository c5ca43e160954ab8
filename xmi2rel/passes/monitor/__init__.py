"""The twin in operation."""
