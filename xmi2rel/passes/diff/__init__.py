"""What changed between two versions of a model, and what that did to its reliability."""
