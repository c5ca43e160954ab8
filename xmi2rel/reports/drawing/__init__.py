"""The layout of charts and diagrams."""
