"""The failure logic of each phase, as gates of the fault tree."""
