"""The suffixes of model files, by family."""

CAPELLA = (".capella", ".melodymodeller")
FRAGMENTS = (".capellafragment", ".melodyfragment")
UML = (".uml", ".xmi", ".xml", ".mdxml", ".mdzip")
MODELS = (*CAPELLA, *UML, ".qea", ".qeax")
