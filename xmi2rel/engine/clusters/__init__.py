"""Standby and load sharing without repair, for any design: by a Markov chain, or else by simulation."""
