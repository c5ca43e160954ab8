"""The suffixes of model files, as the registry declares them."""

from xmi2rel.readers.registry import READERS

MODELS = tuple(dict.fromkeys(suffix for reader in READERS for suffix in reader.suffixes))
FRAGMENTS = tuple(suffix for reader in READERS for suffix in reader.fragments)
FAMILIES = {
    name: tuple(suffix for reader in READERS if reader.family == name for suffix in reader.suffixes + reader.fragments)
    for name in dict.fromkeys(reader.family for reader in READERS if reader.family)
}
# Many files with this suffix are not models, so their content decides.
AMBIGUOUS = ".xml"
