"""The product breakdown: part usages, components, redundancy groups and failure data."""
