"""Numbers, tables and text in each output format."""
