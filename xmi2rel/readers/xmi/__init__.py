"""Cameo, MagicDraw, Papyrus and other tools that write standard UML XMI."""
