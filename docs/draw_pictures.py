"""Draw the pictures in the README and the docs: `make pictures`."""

from pathlib import Path

import verify
from verify.views.sketches import sketch

HERE = Path(__file__).parent
PARTS = [
    verify.NotchedBar(diameter=20, depth=4, radius=1.2, angle=60, bore=6),
    verify.HyperbolicBar(diameter=20, depth=5, radius=1),
    verify.ShoulderedBar(diameter=30, small_diameter=18, radius=3),
    verify.NotchedStrip(width=20, depth=4, radius=1, angle=30, flat=3),
    verify.SteppedStrip(width=30, small_width=18, radius=3),
    verify.HoledStrip(width=20, hole=6, hole_length=9, corner=1.5, offset=4, count=2, pitch=18),
    verify.HoledSheet(hole=10, hole_length=7, corner=2),
    verify.HoledPlate(width=24, hole=6, thickness=5, countersink=2),
    verify.KeyedShaft(diameter=40, key_width=14, key_depth=7, key_length=36, radius=2),
    verify.HoledTube(diameter=40, bore=30, hole=12, hole_length=18, corner=3),
    verify.Lug(width=20, hole=10, height=11, thickness=8, pin=9.3, force=5000, modulus=72000, rigid_pin=True),
    verify.ProfileBar(profile=HERE.parent / "examples/relief-groove.csv"),
]

for part in PARTS:
    (HERE / "pictures" / f"{part.name}.svg").write_bytes(
        sketch(verify.solve(part, part.loads[0], tolerance=0.05), names={})
    )
bar = verify.NotchedBar(diameter=20, depth=2, radius=0.5, angle=60)
verify.solve(bar, "tension").plot(png=HERE / "pictures/field.png")
verify.faces(HERE.parent / "examples/bracket.step", png=HERE / "pictures/faces.png")
