"""Mathematics. Knows no XML, tags or files."""
