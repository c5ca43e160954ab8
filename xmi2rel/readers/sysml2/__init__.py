"""SysML v2 text: its syntax, its names, and its structure as blocks and parts."""
