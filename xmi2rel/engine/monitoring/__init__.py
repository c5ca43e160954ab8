"""A system in service: what is known of each event, and what follows from new evidence."""
