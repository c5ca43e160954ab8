"""Top events beside the system's loss: functions, functional chains, and those that the settings declare."""
