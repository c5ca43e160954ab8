"""The tool-neutral model, the tag vocabulary, units and diagnostics: plain frozen data."""
