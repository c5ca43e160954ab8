"""Models in a git repository: which files belong together, and earlier revisions."""
