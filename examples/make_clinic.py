"""Write clinic.xlsx: an invented clinic on two storeys, with 18 departments for 16 rooms.

Usage: python make_clinic.py [FILE]
"""

import sys
from pathlib import Path

from make_plant import write

# The rooms are 6 m deep, on both sides of a corridor: centre, floor, area, and how many they hold.
ROOMS = [
    ("G1", 5, 3, 0, 60, 2),
    ("G2", 14, 3, 0, 48, 2),
    ("G3", 21, 3, 0, 36, 1),
    ("G4", 30, 3, 0, 72, 2),
    ("G5", 3, 12, 0, 36, 2),
    ("G6", 10, 12, 0, 48, 1),
    ("G7", 20, 12, 0, 72, 1),
    ("G8", 31, 12, 0, 60, 2),
    ("U1", 5, 3, 1, 60, 2),
    ("U2", 14, 3, 1, 48, 2),
    ("U3", 21, 3, 1, 36, 1),
    ("U4", 30, 3, 1, 72, 1),
    ("U5", 3, 12, 1, 36, 2),
    ("U6", 10, 12, 1, 48, 1),
    ("U7", 20, 12, 1, 72, 2),
    ("U8", 31, 12, 1, 60, 1),
]
STAIRS = [("West stairs", 0, 7.5, 15), ("Lift", 36, 7.5, 10)]
# Each department's area, what moving it costs in thousands of euros, and its room today.
DEPARTMENTS = {
    "Reception": (24, 15, "G1"),
    "Waiting room": (44, 4, "G8"),
    "Triage": (20, 8, "G5"),
    "General practice": (58, 18, "U8"),
    "Paediatrics": (46, 16, "U2"),
    "Cardiology": (42, 30, "G6"),
    "X-ray": (56, 120, "G7"),
    "Ultrasound": (22, 12, "U5"),
    "Blood tests": (18, 6, "U1"),
    "Laboratory": (46, 65, "G2"),
    "Day surgery": (68, 140, "U4"),
    "Recovery": (48, 25, "U7"),
    "Sterilisation": (22, 35, "U7"),
    "Pharmacy": (30, 20, "U3"),
    "Stores": (34, 5, "G3"),
    "Offices": (45, 6, "G4"),
    "Staff room": (30, 3, "U1"),
    "Physiotherapy": (46, None, "new"),
}
# Patients a day on each pathway, and its steps after the reception.
PATHWAYS = {
    "Consultation": (110, ["Waiting room", "General practice", "Pharmacy"]),
    "Check-up": (45, ["Blood tests", "Waiting room", "General practice"]),
    "Child": (50, ["Waiting room", "Paediatrics", "Pharmacy"]),
    "Heart": (25, ["Waiting room", "Ultrasound", "Cardiology", "Blood tests"]),
    "Injury": (35, ["Triage", "X-ray", "General practice", "Physiotherapy"]),
    "Operation": (12, ["Triage", "Day surgery", "Recovery", "Pharmacy"]),
    "Therapy": (30, ["Physiotherapy"]),
}
# Trips a day, and the cost of one for each metre, in cents.
SUPPLIES = [
    ("Blood tests", "Laboratory", 24, 1),
    ("Day surgery", "Laboratory", 6, 1),
    ("Day surgery", "Sterilisation", 12, 2),
    ("Sterilisation", "Day surgery", 12, 2),
    ("Stores", "Day surgery", 5, 3),
    ("Stores", "Pharmacy", 8, 3),
    ("Stores", "Laboratory", 4, 3),
    ("Pharmacy", "Recovery", 9, 1),
]
RATINGS = [
    ("Reception", "Offices", "A"),
    ("Triage", "General practice", "A"),
    ("Cardiology", "Ultrasound", "A"),
    ("General practice", "Paediatrics", "E"),
    ("X-ray", "Ultrasound", "E"),
    ("Offices", "Staff room", "E"),
    ("Cardiology", "Recovery", "I"),
    ("Day surgery", "Staff room", "I"),
    ("Physiotherapy", "Recovery", "O"),
    ("Paediatrics", "Laboratory", "U"),
    ("Waiting room", "Staff room", "X"),
    ("Paediatrics", "Recovery", "X"),
]
SCALE = {"A": 8, "E": 4, "I": 2, "O": 1, "U": 0, "X": -2}
ALLOWED = {"Reception": ["G1"], "X-ray": ["G4", "G7", "G8"]}
FORBIDDEN = {"Day surgery": ["G4"], "Pharmacy": ["G5", "U5"]}
RULES = [
    ("Day surgery", "Recovery", 20, None),
    ("Day surgery", "Sterilisation", 20, None),
    ("Reception", "Triage", 15, None),
    ("X-ray", "Paediatrics", None, 20),
    ("Laboratory", "Waiting room", 60, 10),
]
NOTES = [
    "An invented clinic. This sheet is ignored.",
    "locations: the centre of each room, in metres. Holds is the most departments in it.",
    "stairs: one floor counts for so many metres of walking.",
    "facilities: moving costs are in thousands of euros.",
    "allowed: the reception stays at the door, and the X-ray unit needs a strong floor.",
    "forbidden: G4 lies over the boiler, and G5 and U5 are too warm for medicines.",
]


def sheets() -> dict[str, list[list[object]]]:
    def pairs(rooms: dict[str, list[str]]) -> list[list[object]]:
        return [["Department", "Room"], *([name, room] for name in rooms for room in rooms[name])]

    steps = [
        [pathway, step, department, patients]
        for pathway, (patients, route) in PATHWAYS.items()
        for step, department in enumerate(["Reception", *route], 1)
    ]
    facilities = [[name, area, cost] for name, (area, cost, _) in DEPARTMENTS.items()]
    return {
        "notes": [[line] for line in NOTES],
        "locations": [["Room", "X (m)", "Y (m)", "Floor", "Area (m²)", "Holds"], *map(list, ROOMS)],
        "stairs": [["Name", "X (m)", "Y (m)", "Per floor"], *map(list, STAIRS)],
        "facilities": [["Department", "Area (m²)", "Moving cost"], *facilities],
        "current": pairs({name: [room] for name, (*_, room) in DEPARTMENTS.items()}),
        "routings": [["Part", "Step", "Department", "Volume"], *steps],
        "supplies": [["From", "To", "Trips a day", "× cents a metre"], *map(list, SUPPLIES)],
        "closeness": [["From", "To", "Rating"], *map(list, RATINGS)],
        "scale": [["Rating", "Value"], *map(list, SCALE.items())],
        "allowed": pairs(ALLOWED),
        "forbidden": pairs(FORBIDDEN),
        "rules": [["Facility", "Other", "At most", "At least"], *map(list, RULES)],
    }


def main(path: Path) -> None:
    write(path, sheets())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("clinic.xlsx"))
