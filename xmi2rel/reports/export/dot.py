"""A fault tree for Graphviz."""

from xmi2rel.model.printable import blanked
from xmi2rel.passes.results.views import TreeNode, TreeView

# Graphviz reads backslash escapes and HTML entities even in a quoted label.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
# It refuses a string of more than 16,384 bytes.
_LONGEST = 1000


def render(tree: TreeView) -> str:
    """Return the fault tree as Graphviz DOT."""
    lines = ["digraph fault_tree {", f"  label={_text(f'{tree.title} fails within {tree.time_h:g} h')};"]
    lines += ["  labelloc=t;", '  node [shape=box, fontname="Helvetica"];', "  edge [dir=back];"]
    for place, node in enumerate(tree.nodes):
        shape = ", shape=ellipse" if node.kind == "event" else ""
        lines.append(f"  n{place} [label={_text(node.label, _caption(node), *node.remarks)}{shape}];")
        lines += (f"  n{place} -> n{child};" for child in node.inputs)
    return "\n".join([*lines, "}", ""])


def _caption(node: TreeNode) -> str:
    if node.kind == "event":
        return f"{node.probability:.4g}"
    return f"AT LEAST {node.at_least} OF {len(node.inputs)}" if node.kind == "vote" else node.kind.upper()


def _text(*lines: str) -> str:
    shown = (blanked(line[:_LONGEST]) for line in lines if line)
    return '"' + "\\n".join(line.translate(_ESCAPES) for line in shown) + '"'
