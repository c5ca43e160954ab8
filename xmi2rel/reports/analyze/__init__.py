"""The result of `analyze`, in words and tables."""
