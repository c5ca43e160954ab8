"""Models that bring out what the report must show. All numbers are made up."""

from tests.builders import System

MARKUP, FORMULA = "</script><b>x", "=1+1"


def station():
    """Twins and spares on offer, a cold pair with a common cause, a candidate, a flow and a requirement."""
    system = System("Station", missionTime=100)
    root = system.root
    cold = {"requiredCount": 1, "standbyMode": "cold", "switchReliability": 0.99, "commonCauseBeta": 0.05}
    pump = root.leaf("Pump", count=2, MTBF=300, spareCost=7, maxSpares=2, twinCost=5, twinRateFactor=0.5, **cold)
    mains = root.leaf("Mains", MTBF=900, redundancyGroup="Power")
    diesel = root.leaf("Diesel", MTBF=500, redundancyGroup="Power", candidate=True, spareCost=11, maxSpares=1)
    odd = root.leaf(MARKUP, MTBF=2000, twinCost=3, twinRateFactor=0.2)
    root.leaf(FORMULA, MTBF=4000, twinCost=2, twinRateFactor=0.2)
    for number in range(8):
        root.leaf(f"Sensor {number}", MTBF=10_000 * (number + 1))
    root.flow(mains, pump, item=MARKUP, crossStrapped=True)
    root.flow(diesel, pump)
    system.require("R-1", FORMULA, MARKUP, odd, reliabilityTarget=0.99)
    return system


def repaired_pair(**tags):
    """Without further tags: a reliability of 0.844 and an MTTF of 51,500 h with repair, and 1,500 h without."""
    system = System("Pumps", missionTime=8760)
    system.root.leaf("Pump", count=2, requiredCount=1, **({"MTBF": 1000, "MTTR": 10} | tags))
    return system


def worn_pair():
    """Weibull lives with repair, which are simulated."""
    system = System("Pumps", missionTime=2000)
    system.root.leaf("Pump", count=2, requiredCount=1, weibullScale=1000, weibullShape=2, MTTR=50)
    system.root.leaf(MARKUP, MTBF=1e5, MTTR=24)
    return system


def repaired_brakes():
    """Several top events with repair, and their settings."""
    system, settings = brakes()
    system.root.tags["MTTR"] = 8
    return system, settings


def long_names(assemblies=6):
    """Sixty components with names as long as real ones, some without data."""
    system = System("In-service demonstrator of the cabin management and entertainment system", reliabilityTarget=0.99)
    for outer in range(assemblies):
        whole = system.root.leaf(f"Forward passenger compartment equipment rack number {outer}").block
        for inner in range(10):
            offers = {"spareCost": 900 + inner} if inner == 2 else {"twinCost": 50 + outer, "twinRateFactor": 0.5}
            tags = {"MTBF": 1e5 * (1 + inner + outer), **(offers if inner < 3 else {})} if inner else {}
            whole.leaf(f"PRIMARY_DIGITAL_TO_ANALOGUE_CONVERTER_WITH_MONITORING_{inner}", **tags)
    return system


def brakes():
    """A system whose own target is met, and its settings: one top event misses, one is unknown and one is met."""
    system = System("Brakes", missionTime=100)
    root = system.root
    for name, mtbf in (("Normal", 1e4), ("Emergency", 2e4)):
        root.leaf(name, MTBF=mtbf, redundancyGroup="Braking", twinCost=5, twinRateFactor=0.5)
    root.leaf(MARKUP, MTBF=1e5, reliabilityTarget=0.5)
    root.leaf("Lamp", nonEssential=True)
    settings = f"""
[top_events."Loss of braking"]
all = ["Normal", "Emergency"]
severity = "catastrophic"
max_probability = 1e-4
min_order = 2

[top_events."{MARKUP} | *e*"]
any = ["top:Loss of braking", '{MARKUP}']
severity = "major"
max_rate = "1e-9 /h"

[top_events."No warning"]
any = ["Lamp", "Normal"]
max_probability = 0.5
"""
    return system, settings


def many_top_events(assemblies=100, events=50):
    """Assemblies of ten components, and top events that each combine some of the assemblies."""
    system = System("Plant", missionTime=100)
    for outer in range(assemblies):
        whole = system.root.leaf(f"Rack {outer}").block
        for inner in range(10):
            whole.leaf(
                f"Unit {outer}-{inner}",
                MTBF=1e5 * (1 + inner + outer),
                **({"redundancyGroup": "Pair"} if inner < 2 else {}),
            )
    settings = ""
    for number in range(events):
        racks = [f"Rack {(7 * number + step * step) % assemblies}" for step in range(5)]
        units = [f"Unit {(number + step) % assemblies}-{number % 10}" for step in range(20)]
        settings += f'[top_events."Loss of the cabin function number {number}"]\n'
        logic = "any" if number % 3 else "at_least = 2\nof"
        settings += f"{logic} = {list(dict.fromkeys(racks + units))}\n"
        settings += (
            f'severity = "{("catastrophic", "major", "minor")[number % 3]}"\nmax_rate = "1e-5 /h"\nmin_order = 1\n'
        )
    return system, settings
