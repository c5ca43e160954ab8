"""Minimal cut sets, counted and ranked without listing them all."""
