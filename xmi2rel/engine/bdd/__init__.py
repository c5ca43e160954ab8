"""Binary decision diagrams: from a fault tree to its exact probability and importance measures."""
