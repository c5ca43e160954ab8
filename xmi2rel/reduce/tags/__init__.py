"""Tagged values, with their units and their sources."""
