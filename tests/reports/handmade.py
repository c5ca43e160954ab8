"""Results with made-up numbers, so that the outputs are tested apart from the analysis."""

import math

from xmi2rel.model.diagnostics import Diagnostic, Source
from xmi2rel.passes.results.analysis import Analysis, ComponentResult, CurvePoint
from xmi2rel.passes.results.trade import ChoiceResult, Trade, TradePoint
from xmi2rel.passes.results.views import Box, DependencyRow, Input, TreeNode, TreeView, Views

AWKWARD = ("</script><b>x", "[red]a[/x]\x1b[2J", "=1+1 | *b* _c_ &amp; [d](e)", "Pümpe 泵")


def series(names=("Pump", "Valve", "Motor"), q=0.1, candidates=50):
    """Like components in series. A twin makes one ten times better."""
    count, source = len(names), Source("plant.xmi", 7)

    def outcome(twins, missions=1.0):
        log = missions * ((count - twins) * math.log1p(-q) + twins * math.log1p(-q / 10))
        return {"reliability": math.exp(log), "unreliability": -math.expm1(log)}

    twins = names[:candidates]
    front = tuple(TradePoint(cost=1000.0 * n, twins=twins[:n], spares={}, **outcome(n)) for n in range(len(twins) + 1))
    choices = tuple(
        ChoiceResult(path=name, kind="twin", cost=1000.0, share_of_front=1 - n / len(front))
        for n, name in enumerate(twins, 1)
    )
    below = tuple(range(1, count + 1))
    boxes = [Box(kind="component", name=name, path=name, choice=name, unreliability=q) for name in names]
    top = TreeNode(kind="or", label="Plant fails", inputs=below, probability=outcome(0)["unreliability"])
    events = [TreeNode(kind="event", label=name, probability=q) for name in names]
    analysis = Analysis(
        system=f"Plant with {names[0]}",
        mission_time_h=10.0,
        **outcome(0),
        complete=True,
        missing_data=(),
        layer_vector=(1,) * count,
        components=tuple(ComponentResult(path=name, reliability=1 - q, unreliability=q) for name in names),
        curve=tuple(CurvePoint(time_h=float(t), **outcome(0, t / 10)) for t in range(21)),
        trade=Trade(
            method="exact",
            exact=True,
            front_size=len(front),
            front=front,
            best=front[1],
            best_reason="knee",
            budget=None,
            target=None,
            choices=choices,
        ),
        diagnostics=(Diagnostic("W1", "warning", f"About {names[0]}", *source),),
    )
    views = Views(
        model_file=source.file,
        dialect="test",
        boxes=(Box(kind="assembly", name="Plant", children=below), *boxes),
        trees=(TreeView(title="Mission", time_h=10.0, nodes=(top, *events)),),
        dependencies=(DependencyRow(supplier=names[0], receiver=names[1], items=names[:1], source=source),),
        inputs=tuple(Input(element=name, tag="MTBF", text="95 h", source=source) for name in names),
    )
    return analysis, views
