"""The result types of `analyze`. Their fields are the JSON keys."""
