"""Failure rates from counts of repairs and maintenance (after Abaei et al., 2022)."""
