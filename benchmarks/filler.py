"""What makes up most of a real export and none of our result: functions, activities and diagrams."""

from uuid import NAMESPACE_OID, uuid5

_DATA = "org.polarsys.capella.core.data"
_FUNCTION = f"""\
        <owned@Functions xsi:type="{_DATA}.%:@Function"
            id="{{0}}" name="Function {{n}}">
          <inputs xsi:type="{_DATA}.fa:FunctionInputPort"
              id="{{1}}" name="FIP 1"/>
          <outputs xsi:type="{_DATA}.fa:FunctionOutputPort"
              id="{{2}}" name="FOP 1"/>
          <ownedFunctionRealizations xsi:type="{_DATA}.fa:FunctionRealization"
              id="{{3}}" targetElement="#{{0}}"
              sourceElement="#{{0}}"/>
          <ownedFunctionalExchanges xsi:type="{_DATA}.fa:FunctionalExchange"
              id="{{4}}" name="Exchange {{n}}" target="#{{1}}"
              source="#{{2}}"/>
        </owned@Functions>
"""
_ACTIVITY = """\
\t\t<packagedElement xmi:type="uml:Activity" xmi:id="EAID_{0}" name="Activity {n}" visibility="public">
\t\t\t<node xmi:type="uml:Action" xmi:id="EAID_{1}" name="Action {n}" visibility="public"/>
\t\t</packagedElement>
"""
_EXTENSION = """\
\t\t\t<element xmi:idref="EAID_{0}" xmi:type="uml:Activity" name="Activity {n}" scope="public">
\t\t\t\t<model package="EAPK_{2}" tpos="0" ea_localid="{n}" ea_eleType="element"/>
\t\t\t\t<properties isSpecification="false" sType="Activity" nType="0" scope="public"/>
\t\t\t\t<project author="modeller" version="1.0" phase="1.0" created="2024-01-01 08:00:00" status="Proposed"/>
\t\t\t\t<code gentype="&lt;none&gt;"/>
\t\t\t\t<style appearance="BackColor=-1;BorderColor=-1;BorderWidth=-1;FontColor=-1;BorderStyle=0;"/>
\t\t\t\t<tags/>
\t\t\t\t<xrefs/>
\t\t\t\t<extendedProperties tagged="0" package_name="Behaviour"/>
\t\t\t</element>
"""
_DIAGRAM = """\
\t\t\t<diagram xmi:id="EAID_{3}">
\t\t\t\t<properties name="Diagram {n}" type="Activity"/>
\t\t\t\t<elements>
\t\t\t\t\t<element geometry="Left=10;Top=50;Right=100;Bottom=110;" subject="EAID_{0}" seqno="1" style="DUID=1;"/>
\t\t\t\t\t<element geometry="Left=20;Top=60;Right=90;Bottom=100;" subject="EAID_{1}" seqno="2" style="DUID=2;"/>
\t\t\t\t</elements>
\t\t\t</diagram>
"""


def pad_capella(text: str, size: int) -> str:
    """A third of the filler goes into the layer that is read, as in Capella's In-Flight Entertainment sample."""
    room = size - len(text)
    for layer, prefix, share in (("Logical", "la", 2 / 3), ("Physical", "pa", 1 / 3)):
        template = _FUNCTION.replace("@", layer).replace("%", prefix)
        (functions,) = _repeat([template], int(room * share), layer)
        package = f'<ownedFunctionPkg xsi:type="{_DATA}.{prefix}:{layer}FunctionPkg" id="{prefix}-functions">\n'
        text = _before(text, f"<owned{layer}ComponentPkg ", f"{package}{functions}</ownedFunctionPkg>\n")
    return text


def pad_ea(text: str, size: int) -> str:
    activities, extensions, diagrams = _repeat([_ACTIVITY, _EXTENSION, _DIAGRAM], size - len(text), "EA")
    text = _before(_before(text, "</uml:Model>", activities), "</elements>", extensions)
    return _before(text.replace("<diagrams/>", "<diagrams></diagrams>"), "</diagrams>", diagrams)


def _repeat(templates: list[str], size: int, seed: str) -> list[str]:
    def filled(n: int) -> list[str]:
        ids = [uuid5(NAMESPACE_OID, f"{seed} {n} {each}") for each in range(5)]
        return [template.format(*ids, n=n) for template in templates]

    count = max(1, size // len("".join(filled(10_000))))
    return ["".join(pieces) for pieces in zip(*map(filled, range(count)), strict=True)]


def _before(text: str, mark: str, addition: str) -> str:
    at = text.index(mark)
    return text[:at] + addition + text[at:]
