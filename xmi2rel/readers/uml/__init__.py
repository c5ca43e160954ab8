"""The UML that all tools share: `scan` fills a graph from XMI, and `build` makes a model of it."""
