"""A fault-tree file in, a system out."""
