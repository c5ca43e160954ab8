"""Swimlanes, allocations, actors and links in EA's formats. The files are written here, with made-up numbers."""

import pytest

import xmi2rel
from tests.readers.ea.test_tables import line, write_native, write_project

# The number, name, type, owner, classifier and tags of each element.
ELEMENTS = [
    (1, "Plant", "Class", 0, 0, {}),
    (2, "Pump", "Class", 0, 0, {"reliability": 0.9}),
    (3, "Valve", "Class", 0, 0, {"reliability": 0.8}),
    (4, "pump", "Part", 1, 2, {}),
    (5, "valve", "Part", 1, 3, {}),
    (6, "Grid", "Actor", 0, 0, {"reliability": 0.5, "utility": "true"}),
    (10, "Work", "Activity", 0, 0, {"severity": "major"}),
    (11, "Close", "Activity", 0, 0, {}),
    (12, "", "ActivityPartition", 10, 2, {}),
    (13, "", "ActivityPartition", 10, 3, {}),
    (14, "owned", "Action", 12, 0, {}),
    (15, "drawn", "Action", 10, 0, {}),
    (16, "", "Action", 10, 11, {}),
]
LINES = [(11, 5, "Abstraction", "allocate", {}), (6, 4, "Connector", "", {"reliability": 0.6})]
SHAPES = {12: (0, 100, 0, 300), 13: (100, 200, 0, 300), 15: (120, 180, 50, 90)}
SIDES = ("Left", "Right", "Top", "Bottom")
FORWARD = "Source -> Destination"


def rows():
    for number, name, kind, owner, classifier, tags in ELEMENTS:
        row = {"Object_ID": number, "ea_guid": f"{{{number}}}", "Name": name, "Object_Type": kind, "ParentID": owner}
        yield "t_object", row | {"Classifier": classifier, "Stereotype": "block" if kind == "Class" else ""}
        for tag, value in tags.items():
            yield "t_objectproperties", {"Object_ID": number, "Property": tag, "Value": value}
    for start, end, kind, stereotype, tags in LINES:
        yield line(start, end, kind, Stereotype=stereotype, Direction=FORWARD, Connector_ID=start)
        for tag, value in tags.items():
            yield "t_connectortag", {"ElementID": start, "Property": tag, "VALUE": value}
    for number, (left, right, top, bottom) in SHAPES.items():
        edges = {"RectLeft": left, "RectRight": right, "RectTop": -top, "RectBottom": -bottom}
        yield "t_diagramobjects", {"Diagram_ID": 1, "Object_ID": number, **edges}


def shapes(tag):
    geometries = {n: "".join(f"{side}={at};" for side, at in zip(SIDES, box, strict=True)) for n, box in SHAPES.items()}
    return "".join(f'<{tag} subject="EAID_{number}" geometry="{text}"/>' for number, text in geometries.items())


def write_xmi2(path):
    def tagged(tags):
        return "<tags>" + "".join(f'<tag name="{name}" value="{value}"/>' for name, value in tags.items()) + "</tags>"

    elements = "".join(
        f"""<element xmi:idref="EAID_{number}" xmi:type="uml:{kind}" name="{name}"
        {f'classifier="EAID_{classifier}"' * bool(classifier)}><model {f'owner="EAID_{owner}"' * bool(owner)}/>
        <properties stereotype="{"block" * (kind == "Class")}"/>{tagged(tags)}
        <extendedProperties propertyType="{f"{{{classifier}}}" * (kind == "Part")}"/></element>"""
        for number, name, kind, owner, classifier, tags in ELEMENTS
    )
    connectors = "".join(
        f"""<connector xmi:idref="EAID_L{start}"><source xmi:idref="EAID_{start}"/><target xmi:idref="EAID_{end}"/>
        <properties ea_type="{kind}" stereotype="{stereotype}" direction="{FORWARD}"/>{tagged(tags)}</connector>"""
        for start, end, kind, stereotype, tags in LINES
    )
    path.write_text(f"""<xmi:XMI xmi:version="2.1" xmlns:xmi="http://schema.omg.org/spec/XMI/2.1"
      xmlns:uml="http://schema.omg.org/spec/UML/2.1"><xmi:Documentation exporter="Enterprise Architect"/>
      <uml:Model name="EA_Model"><packagedElement xmi:type="uml:Activity" xmi:id="EAID_10" name="Work">
      <group xmi:type="uml:ActivityPartition" xmi:id="EAID_12"><node xmi:idref="EAID_14"/></group>
      <node xmi:type="uml:Action" xmi:id="EAID_14" name="owned"/>
      <node xmi:type="uml:CallBehaviorAction" xmi:id="EAID_16" behavior="EAID_11"/></packagedElement></uml:Model>
      <xmi:Extension extender="Enterprise Architect"><elements>{elements}</elements>
      <connectors>{connectors}</connectors>
      <diagrams><diagram><elements>{shapes("element")}</elements></diagram></diagrams></xmi:Extension></xmi:XMI>""")


def write_xmi1(path):
    def element(tag, head, fields):
        values = "".join(f'<UML:TaggedValue tag="{name}" value="{value}"/>' for name, value in fields.items() if value)
        return f"<UML:{tag} {head}><UML:ModelElement.taggedValue>{values}</UML:ModelElement.taggedValue></UML:{tag}>"

    content = []
    for number, name, kind, owner, classifier, tags in ELEMENTS:
        fields = {"ea_stype": kind, "owner": owner and f"EAID_{owner}", "stereotype": "block" * (kind == "Class")}
        fields["classifier"] = classifier and f"EAID_{classifier}"
        tag = {"Class": "Class", "Part": "ClassifierRole", "Actor": "Actor"}.get(kind, "ActionState")
        content.append(element(tag, f'xmi.id="EAID_{number}" name="{name}"', fields | tags))
    for start, end, kind, stereotype, tags in LINES:
        fields = {"ea_type": kind, "stereotype": stereotype, "direction": FORWARD} | tags
        content.append(
            element("Dependency", f'xmi.id="EAID_L{start}" client="EAID_{start}" supplier="EAID_{end}"', fields)
        )
    path.write_text(f"""<XMI xmi.version="1.1" xmlns:UML="omg.org/UML1.3"><XMI.header><XMI.documentation>
      <XMI.exporter>Enterprise Architect</XMI.exporter></XMI.documentation></XMI.header><XMI.content>
      <UML:Model>{"".join(content)}</UML:Model><UML:Diagram>{shapes("UML:DiagramElement")}</UML:Diagram>
      </XMI.content></XMI>""")


WRITERS = {
    "native.xml": lambda path: write_native(path, list(rows())),
    "project.qea": lambda path: write_project(path, list(rows())),
    "two.xmi": write_xmi2,
    "one.xml": write_xmi1,
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_same_top_events(tmp_path, name):
    WRITERS[name](tmp_path / name)
    result = xmi2rel.analyze(tmp_path / name, mission_time=100).to_dict()
    pumping = 0.9 * 0.5 * 0.6
    expected = {"Plant": pumping * 0.8, "Work": pumping * 0.8, "Close": 0.8, "owned": pumping, "drawn": 0.8}
    assert {top["name"]: top["reliability"] for top in result["top_events"]} == pytest.approx(expected)
    assert [top["name"] for top in result["top_events"] if top["severity"] == "major"] == ["Work"]
    assert result["unused"] == []
