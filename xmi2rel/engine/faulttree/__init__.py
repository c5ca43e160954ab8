"""The fault tree as a graph of gates, and what can be found from it without probabilities."""
