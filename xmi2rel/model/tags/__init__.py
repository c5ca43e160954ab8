"""The tag vocabulary, and how the text of a tag becomes a value with its unit."""
