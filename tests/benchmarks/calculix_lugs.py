"""Solve lugs with friction and in a fork by CalculiX, and write cases/data/calculix-lug.csv. It takes some minutes.

Nothing of kt-verify is used. The meshes are structured bricks, the contact is CalculiX's own between surfaces, and the
clearance is in the geometry. Each lug is solved at two finenesses.
"""

import csv
import subprocess
import tempfile
from itertools import pairwise, product
from pathlib import Path

import numpy as np

PAPER = {"width": 20, "hole": 10, "height": 10, "thickness": 8, "force": 5884, "modulus": 72981, "poisson": 0.33}
LUGS = [
    PAPER | {"pin": 9.95, "pin_modulus": 206000, "friction": 0.3},
    PAPER | {"pin": 9.98, "pin_modulus": 206000, "solid": True, "fork": 5, "gap": 0.5},
]
# A brick's twenty nodes, in half steps.
CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = CORNERS + [tuple((a + b) // 2 for a, b in zip(CORNERS[i], CORNERS[j], strict=True)) for i, j in EDGES]


class Deck:
    def __init__(self):
        self.nodes, self.lines, self.count = {}, [], 0

    def block(self, body, place, *grids):
        """Bricks over the three grids, which `place` maps into space. Returns their numbers as an array."""
        fine = [np.interp(np.arange(2 * len(grid) - 1) / 2, np.arange(len(grid)), grid) for grid in grids]
        numbers = np.zeros([len(grid) - 1 for grid in grids], dtype=int)
        self.lines.append(f"*ELEMENT, TYPE=C3D20R, ELSET={body}")
        for cell in product(*map(range, numbers.shape)):
            points = [
                place(*(axis[2 * i + step] for axis, i, step in zip(fine, cell, node, strict=True))) for node in BRICK
            ]
            keys = [(body, *(round(x, 7) + 0.0 for x in point)) for point in points]
            nodes = [self.nodes.setdefault(key, len(self.nodes) + 1) for key in keys]
            numbers[cell] = self.count = self.count + 1
            self.lines += [", ".join(map(str, [self.count, *nodes[:15]])) + ",", ", ".join(map(str, nodes[15:]))]
        return numbers

    def surface(self, name, elements, side):
        self.lines += [f"*SURFACE, NAME={name}", *(f"{element}, S{side}" for element in elements.ravel())]

    def where(self, test):
        return [number for key, number in self.nodes.items() if test(*key)]


def add_lug(deck, name, lug, levels, arcs, sense):
    """A ring of bricks from the bore out to the tip and to a square behind it, and then the shank. Returns its base."""
    radius, half = lug["hole"] / 2, lug["width"] / 2
    assert lug["height"] == half

    def ring(share, angle, z):
        outer = half if angle <= np.pi / 2 else half / max(np.sin(angle), -np.cos(angle))
        reach = radius + share * (outer - radius)
        return reach * np.sin(angle), sense * reach * np.cos(angle), z

    def shank(along, angle, z):
        return half * np.tan(np.pi - angle), -sense * along, z

    angles = np.linspace(np.pi, 0, arcs + 1)
    # A cheek is the lug's mirror image in y, so its angles run the other way.
    bricks = deck.block(name, ring, np.linspace(0, 1, min(arcs // 4, 7) + 1) ** 2, angles[::sense], levels)
    deck.block(name, shank, np.geomspace(half, 6 * half, 5), angles[: arcs // 4 + 1][::sense], levels)
    deck.surface(f"BORE{name}", bricks[0], 6)
    return deck.where(lambda body, x, y, z: body == name and abs(abs(y) - 6 * half) < 1e-6)


def add_pin(deck, lug, levels, arcs):
    """A ring round a rectangular core. It just touches the lug's crown."""
    radius, lift = lug["pin"] / 2, (lug["hole"] - lug["pin"]) / 2
    core, angles = radius / 2, np.linspace(np.pi, 0, arcs + 1)

    def ring(share, angle, z):
        quarters = 4 * angle / np.pi
        inner = core * np.array([min(quarters, 1, 4 - quarters), np.clip(2 - quarters, -1, 1)])
        x, y = inner + share * (radius * np.array([np.sin(angle), np.cos(angle)]) - inner)
        return x, y + lift, z

    bricks = deck.block("PIN", ring, np.linspace(0, 1, min(arcs // 12, 3) + 2) ** 0.7, angles, levels)
    deck.block(
        "PIN",
        lambda x, y, z: (x, y + lift, z),
        np.linspace(0, core, arcs // 4 + 1),
        np.linspace(-core, core, arcs // 2 + 1),
        levels,
    )
    return bricks[-1]


def deck_for(lug, arcs):
    """Half of it in x. A flat lug is one thin layer, and a fork is halved in z too."""
    deck, play, half = Deck(), lug["hole"] - lug["pin"], lug["thickness"] / 2
    own = half * (1 - np.linspace(1, 0, arcs // 8 + 1) ** 1.5) if "fork" in lug else np.array([0, 0.1])
    cheek = half + lug["gap"] + lug["fork"] * np.linspace(0, 1, arcs // 8 + 1) ** 1.5 if "fork" in lug else []
    base, pairs = add_lug(deck, "LUG", lug, own, arcs, 1), ["BORELUG, ONLUG"]
    skin, force = add_pin(deck, lug, np.r_[own, cheek], arcs), lug["force"] / 2 * own[-1] / lug["thickness"]
    deck.surface("ONLUG", skin[:, : len(own) - 1], 4)
    held = [f"{node}, 2" for node in base]
    if "fork" in lug:
        pulled = add_lug(deck, "FORK", lug, cheek, arcs, -1)
        deck.nodes = {(b, x, y + play * (b == "FORK"), z): number for (b, x, y, z), number in deck.nodes.items()}
        deck.surface("ONFORK", skin[:, len(own) :], 4)
        pairs.append("BOREFORK, ONFORK")
        held.append(f"{pulled[0]}, 3")
        ties = [line for node in pulled[1:] for line in ("*EQUATION", "2", f"{node}, 2, 1, {pulled[0]}, 2, -1")]
        load, loose = ["*CLOAD", f"{pulled[0]}, 2, {force}"], [pulled[0]]
    else:
        volume = np.pi * lug["pin"] ** 2 / 8 * own[-1]
        ties, load, loose = [], ["*DLOAD", f"PIN, GRAV, {force / volume:.9g}, 0, 1, 0"], []
    held += [f"{node}, 1" for node in deck.where(lambda body, x, y, z: x == 0)]
    held += [f"{node}, 3" for node in deck.where(lambda body, x, y, z: z == 0)]
    # Weak springs hold what only the contact carries, until that closes.
    loose += deck.where(lambda body, x, y, z: body == "PIN" and x == 0 and z == 0 and abs(y - play / 2) < 1e-6)
    springs = ["*ELEMENT, TYPE=SPRING1, ELSET=WEAK", *(f"{deck.count + n}, {node}" for n, node in enumerate(loose, 1))]
    lines = [
        "*NODE, NSET=NALL",
        *(f"{number}, {x:.9g}, {y:.9g}, {z:.9g}" for (_, x, y, z), number in deck.nodes.items()),
    ]
    lines += [*deck.lines, *springs, "*SPRING, ELSET=WEAK", "2", f"{force / 100:.6f}", *ties]
    for body in ("LUG", "PIN", *["FORK"] * ("fork" in lug)):
        elastic = f"{lug['pin_modulus']}, 0.3" if body == "PIN" else f"{lug['modulus']}, {lug['poisson']}"
        lines += [
            f"*MATERIAL, NAME={body}",
            "*ELASTIC",
            elastic,
            "*DENSITY",
            "1.",
            f"*SOLID SECTION, ELSET={body}, MATERIAL={body}",
        ]
    lines += ["*SURFACE INTERACTION, NAME=FIT", "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR", "1.e6"]
    lines += ["*FRICTION", f"{lug['friction']}, 3.e5"] if "friction" in lug else []
    for pair in pairs:
        lines += ["*CONTACT PAIR, INTERACTION=FIT, TYPE=SURFACE TO SURFACE, ADJUST=0.0005", pair]
    steps = "0.05, 1, 1e-5, 0.1" if "friction" in lug else "0.5, 1, 1e-4, 1"
    lines += [
        "*BOUNDARY",
        *held,
        "*STEP, INC=500",
        "*STATIC",
        steps,
        *load,
        "*EL FILE, FREQUENCY=500",
        "S",
        "*END STEP",
    ]
    bore = deck.where(lambda body, x, y, z: body == "LUG" and abs(np.hypot(x, y) - lug["hole"] / 2) < 1e-5)
    return "\n".join(lines) + "\n", bore


def kt_net(lug, arcs):
    text, bore = deck_for(lug, arcs)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lug.inp").write_text(text)
        log = subprocess.run(["ccx", "lug"], cwd=folder, capture_output=True, text=True).stdout
        assert "ERROR" not in log, log[-1500:]
        block = Path(folder, "lug.frd").read_text().rpartition(" -4  STRESS")[2].partition("\n -3")[0]
    rows = {int(line[3:13]): line for line in block.splitlines() if line.startswith(" -1")}
    stress = np.array([[float(rows[node][a:b]) for a, b in pairwise(range(13, 86, 12))] for node in bore])
    peak = np.linalg.eigvalsh(stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max()
    return peak * (lug["width"] - lug["hole"]) * lug["thickness"] / lug["force"]


if __name__ == "__main__":
    found = []
    for lug in LUGS:
        coarse, fine = (kt_net(lug, arcs) for arcs in ((16, 24) if "fork" in lug else (32, 64)))
        print(lug, coarse, fine, flush=True)
        found.append(lug | {"expected": f"{fine:.4f}", "spread": f"{abs(coarse / fine - 1):.1e}"})
    names = sorted(
        dict.fromkeys(name for row in found for name in row), key=lambda name: name in ("expected", "spread")
    )
    with (Path(__file__).parents[2] / "cases/data/calculix-lug.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, names, lineterminator="\n")
        writer.writeheader()
        writer.writerows(found)
