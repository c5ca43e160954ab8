"""Sparx Enterprise Architect. Each file format yields `records`, and `interpret` makes a model of them."""
