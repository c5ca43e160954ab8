"""Units that fail, wait, and are tested and repaired: their Markov chains and their simulation."""
