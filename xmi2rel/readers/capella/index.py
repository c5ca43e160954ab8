"""A project's elements by id."""

from xmi2rel.readers.io.xml import Element

_ABOVE_LAYERS = ("ownedModelRoots", "ownedArchitecturePkgs")


class Index:
    """Most references stay within one layer, so another layer is indexed only when an id is not found."""

    def __init__(self, root: Element) -> None:
        self._known: dict[str | None, Element] = {}
        holders, layers, others = [root], [], []
        for holder in holders:
            self._known[holder.get("id")] = holder
            for child in holder:
                if child.tag in _ABOVE_LAYERS:
                    holders.append(child)
                elif child.tag == "ownedArchitectures":
                    layers.append(child)
                else:
                    others.append(child)
        # Taken from the end: what all layers share, then the layers from the physical one upwards.
        self._waiting = layers + others

    def get(self, identity: str) -> Element | None:
        """Return the element with this id, or None."""
        found = self._known.get(identity)
        while found is None and self._waiting:
            self._known.update({element.get("id"): element for element in self._waiting.pop().iter("*")})
            found = self._known.get(identity)
        return found
