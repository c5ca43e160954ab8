"""Small Open-PSA files for tests. Each definition stands on a line of its own, from line 2."""


def op(tag, *args, **attributes):
    """Numbers become floats, and bare names references to events."""
    inner = "".join(
        f'<float value="{one!r}"/>' if not isinstance(one, str) else one if "<" in one else f'<event name="{one}"/>'
        for one in args
    )
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag}{written}>{inner}</{tag}>"


def gate(name, formula, **attributes):
    return op("define-gate", formula, name=name, **attributes)


def event(name, *expression, **attributes):
    return op("define-basic-event", *expression, name=name, **attributes)


def parameter(name, expression, **attributes):
    return op("define-parameter", expression, name=name, **attributes)


def group(model, members, total, *factors):
    listed = op("members", *(op("basic-event", name=name) for name in members))
    given = op("factors", *(op("factor", one) for one in factors))
    return op("define-CCF-group", listed, op("distribution", total), given, name="G", model=model)


def mef(*definitions):
    return "\n".join(['<opsa-mef><define-fault-tree name="FT">', *definitions, "</define-fault-tree></opsa-mef>"])


def single(expression, *more):
    return mef(gate("top", "a"), event("a", expression), *more)


def model(*definitions):
    return "\n".join(['<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">', *definitions, "</opsa-mef>"])


def fault_tree(*definitions, name="FT"):
    return op("define-fault-tree", *definitions, name=name)


TIME = "<system-mission-time/>"
