"""The reliability model in the forms that other tools take."""
