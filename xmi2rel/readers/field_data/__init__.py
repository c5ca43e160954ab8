"""Records from operation: the operating log and the maintenance history."""
