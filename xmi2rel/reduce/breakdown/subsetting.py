"""Parts that subset another part, the collection. They are among its copies."""

from collections.abc import Callable, Collection, Mapping

from xmi2rel.model.elements import Part

# These give the number of a collection's copies, which its members do not inherit.
COUNT_TAGS = ("installedCount", "sparesFitted", "spareCost", "maxSpares", "spareMass")


def collections_among(parts: list[Part], versions: Callable[[Part], list[Part]]) -> dict[str, tuple[Part, ...]]:
    """Return, by id, the collections that each of an assembly's parts subsets, directly or not, nearest first."""
    if not any(older.subsets for part in parts for older in versions(part)):
        return {}
    current: dict[str, list[Part]] = {}
    for part in parts:
        for older in versions(part):
            current.setdefault(older.id, []).append(part)
    above: dict[str, list[Part]] = {}
    for part in parts:
        found = above[part.id] = [part]
        for known in found:
            subsetted = (other for older in versions(known) for key in older.subsets for other in current.get(key, ()))
            found.extend(other for other in subsetted if other not in found)
    # Parts that subset each other in a circle all stay, since none gathers the others.
    strictly = {part.id: [other for other in above[part.id] if part not in above[other.id]] for part in parts}
    return {
        key: tuple(sorted(found, key=lambda other: -len(above[other.id]))) for key, found in strictly.items() if found
    }


def copies_left(totals: Mapping[str, int], collections: Mapping[str, tuple[Part, ...]]) -> dict[str, int]:
    """Return, by id, how many of each part's copies are not those of a part that subsets it."""
    left = dict(totals)
    for key in sorted(collections, key=lambda key: -len(collections[key])):
        for collection in collections[key]:
            if collection.id in left:
                left[collection.id] = max(left[collection.id] - left.get(key, 0), 0)
    return left


def used_up(parts: list[Part], collections: Mapping[str, tuple[Part, ...]], recounted: Collection[str]) -> set[str]:
    """Return the ids of the collections with no copy left over. A tag may change the count of the `recounted`."""
    gathering = {collection.id for found in collections.values() for collection in found}
    totals = {part.id: part.lower if part.id in gathering or part.upper == 0 else max(part.lower, 1) for part in parts}
    left = copies_left(totals, collections)
    undecided = {*recounted, *(collection.id for key in recounted for collection in collections.get(key, ()))}
    return {key for key in gathering if not left[key] and key not in undecided}
