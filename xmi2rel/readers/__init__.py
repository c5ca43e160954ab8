"""A file in, a model out. The only place that parses input."""
