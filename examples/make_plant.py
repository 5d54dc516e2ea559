"""Write plant.xlsx: an invented furniture plant, with 14 departments for 18 rooms.

Usage: python make_plant.py [FILE]
"""

import sys
from pathlib import Path

import xlsxwriter

# Three aisles of six rooms, by their centres in metres. The lorries come to A1.
ROOMS = {
    f"{aisle}{number}": (x, y)
    for aisle, y in zip("ABC", (0, 14.5, 32), strict=True)
    for number, x in enumerate((0, 12.5, 25, 40, 52.5, 65), 1)
}
# Each department's room today, and what moving it costs in thousands of euros.
DEPARTMENTS = {
    "Loading bay": ("A1", 0),
    "Timber store": ("C2", 12),
    "Sawing": ("A5", 35),
    "Milling": ("C4", 60),
    "Sanding": ("A3", 18.5),
    "Paint shop": ("C6", 85),
    "Drying": ("B4", 22),
    "Upholstery": ("B1", 9),
    "Assembly": ("B6", 15),
    "Inspection": ("A2", 4.5),
    "Packing": ("C3", 7),
    "Tool room": ("B2", 11),
    "Office": ("A6", 6),
    "Canteen": ("C1", 28),
}
PALLETS = [
    ("Loading bay", "Timber store", 64),
    ("Loading bay", "Upholstery", 9),
    ("Loading bay", "Paint shop", 3.5),
    ("Loading bay", "Packing", 6),
    ("Timber store", "Sawing", 62),
    ("Sawing", "Milling", 44),
    ("Sawing", "Sanding", 12),
    ("Sawing", "Loading bay", 5.5),
    ("Milling", "Sanding", 41),
    ("Sanding", "Paint shop", 37),
    ("Sanding", "Upholstery", 15),
    ("Paint shop", "Drying", 38),
    ("Drying", "Sanding", 8),
    ("Drying", "Assembly", 30),
    ("Upholstery", "Assembly", 22),
    ("Assembly", "Inspection", 55),
    ("Inspection", "Assembly", 4),
    ("Inspection", "Packing", 51),
    ("Packing", "Loading bay", 58),
    ("Tool room", "Milling", 1.5),
]
WALKS = {
    "Loading bay": {"Office": 30, "Canteen": 8},
    "Sawing": {"Tool room": 26, "Canteen": 18},
    "Milling": {"Tool room": 48, "Office": 10, "Canteen": 24},
    "Sanding": {"Tool room": 14, "Canteen": 20},
    "Paint shop": {"Drying": 16, "Inspection": 12, "Canteen": 14},
    "Upholstery": {"Office": 8, "Canteen": 36},
    "Assembly": {"Tool room": 20, "Office": 16, "Canteen": 60},
    "Inspection": {"Milling": 22, "Assembly": 18, "Office": 34},
    "Packing": {"Office": 12, "Canteen": 16},
    "Office": {"Assembly": 14, "Canteen": 28},
}
ALLOWED = {
    "Loading bay": ["A1"],
    "Paint shop": ["C4", "C5", "C6"],
    "Office": ["A2", "A3", "A4", "A5", "A6"],
}
NOTES = [
    "An invented furniture plant. This sheet is ignored.",
    "locations: the centre of each room, in metres.",
    "material: pallets a day. people: walks a day, from the row to the column.",
    "allowed: the loading bay is fixed, the paint shop needs a flue, and the office needs windows.",
    "linear moving: the cost of moving to each room, in thousands of euros; 0 for staying.",
]


def sheets() -> dict[str, list[list[object]]]:
    walks = [[name, *(WALKS.get(name, {}).get(to) for to in DEPARTMENTS)] for name in DEPARTMENTS]
    moving = [
        [name, *(0 if room == today else cost for room in ROOMS)]
        for name, (today, cost) in DEPARTMENTS.items()
    ]
    allowed = [[name, room] for name, rooms in ALLOWED.items() for room in rooms]
    current = [[name, today] for name, (today, _) in DEPARTMENTS.items()]
    return {
        "notes": [[line] for line in NOTES],
        "locations": [["Room", "X (m)", "Y (m)"], *([name, *at] for name, at in ROOMS.items())],
        "facilities": [["Department"], *([name] for name in DEPARTMENTS)],
        "material": [["From", "To", "Pallets a day"], *map(list, PALLETS)],
        "people": [[None, *DEPARTMENTS], *walks],
        "allowed": [["Department", "Room"], *allowed],
        "current": [["Department", "Room"], *current],
        "linear moving": [[None, *ROOMS], *moving],
    }


def main(path: Path) -> None:
    write(path, sheets())


def write(path: Path, tables: dict[str, list[list[object]]]) -> None:
    with xlsxwriter.Workbook(path) as book:
        bold = book.add_format({"bold": True})
        for title, rows in tables.items():
            sheet = book.add_worksheet(title)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells, None if number else bold)
            sheet.autofit()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("plant.xlsx"))
