"""Finding, decoding and parsing files, for all readers."""
