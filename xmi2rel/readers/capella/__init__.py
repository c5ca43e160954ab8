"""Capella models."""
