"""From connectors and item flows to functional dependencies."""
