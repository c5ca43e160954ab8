"""The design options that a model offers: digital twins and spares."""
