"""Sparx Enterprise Architect. Each file format yields `records`, and `meaning` interprets them."""
