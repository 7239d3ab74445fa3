"""Seeded random solids beside NGSolve: time, memory, and whether our error bar covers its converged value.

Give the number of parts in each family, the first seed, and the peer's mesh size. docs/speed.md gives the method.
"""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from run import measure, peer_threads, row

TOLERANCE = 5e-3
FAMILIES = ("tube", "keyseat", "countersink", "bracket")
THIN_TUBE = "tube", "torsion", {"diameter": 1, "bore": 0.98, "hole": 0.7, "through": False}


def random_part(family, seed):
    """Its family, its load and its dimensions."""
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    if family == "tube":
        hole, bore = np.exp(rng.uniform(np.log(0.05), np.log(0.5))), rng.choice([0, *rng.uniform([0.3, 0.7], 0.96)])
        bore = 1.1 * hole if abs(bore / hole - 1) < 0.1 else bore
        sizes = {"diameter": 1, "bore": bore, "hole": hole, "through": bool(bore < hole or rng.random() < 0.5)}
        return family, str(rng.choice(["tension", "bending", "torsion"])), sizes
    ranges, loads = {
        "keyseat": (
            {"radius": (0.6, 1.5), "width": (8, 12), "depth": (4, 6), "straight": (5, 15)},
            ["tension", "torsion"],
        ),
        "countersink": ({"radius": (2, 4), "width": (24, 40), "thickness": (3, 8), "sunk": (0.8, 2.4)}, ["tension"]),
        "bracket": (
            {"radius": (1, 4), "thickness": (5, 10), "base": (5, 12), "width": (10, 30)},
            ["tension", "bending"],
        ),
    }[family]
    return family, str(rng.choice(loads)), {name: rng.uniform(*ends) for name, ends in ranges.items()}


def script(family):
    return Path(__file__).with_name("solids") / f"{family}.geo"


def ours(family, load, sizes):
    import verify

    shape = (
        verify.HoledTube(**sizes)
        if family == "tube"
        else verify.Custom(geometry=script(family), model="solid", set=sizes)
    )
    verify.solve(verify.HoledTube(diameter=1, hole=0.4, through=True), "bending", tolerance=0.1)  # pays for imports
    start = time.perf_counter()
    result = verify.solve(shape, load, tolerance=TOLERANCE)
    answer = {"kt": result.kt_gross, "error": result.error, "converged": result.converged}
    return answer | {"times": [time.perf_counter() - start], "peak": [result.peak.x, result.peak.y, result.peak.z]}


def export(family, sizes, path):
    """Write the part as BREP, and return its named faces' centres."""
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    for name, value in sizes.items():
        gmsh.parser.setNumber(name, [value])
    gmsh.merge(str(script(family)))
    gmsh.write(path)
    model = gmsh.model
    faces = [
        (model.getPhysicalName(*group), model.occ.getCenterOfMass(2, face))
        for group in model.getPhysicalGroups(2)
        for face in model.getEntitiesForPhysicalGroup(*group)
    ]
    gmsh.parser.clear()
    gmsh.finalize()
    return faces


def beside_the_edge(radius, thickness, sunk, **_):
    """On a countersink's obtuse edge the stress does not converge, but its peak lies a little to one side."""
    steps, edge = np.geomspace(0.02, min(sunk, thickness - sunk) / 2, 30), thickness - sunk
    shank = [(radius + 1e-4, 1e-6, edge - step) for step in steps]
    return shank + [(radius + step * np.tan(np.radians(50)) + 1e-3, 1e-6, edge + step) for step in steps]


def theirs(family, load, sizes, fineness, brep, faces, peak=None):
    """By its one rule; or, given our peak's place, converged there as a reference."""
    import peer

    radius, start = sizes.get("radius") or sizes["hole"] / 2, time.perf_counter()
    arm = {"tube": 0.5, "keyseat": 20}.get(family) or sizes["thickness"] / 2
    with peer_threads(2):
        body = peer.tube_body(fineness, **sizes) if family == "tube" else peer.brep_body(fineness * radius, brep, faces)
        wall = (1 - sizes["bore"]) / 2 if family == "tube" else radius
        mesh = peer.solid_mesh(
            *body, peak and (*peak, min(0.015 * radius if family == "countersink" else 0.06 * radius, 0.3 * wall))
        )
        if not peak:
            kt, error = peer.raise_order(mesh, lambda order: peer.solid_kt(mesh, load, arm, order), 3, TOLERANCE)
            return {"kt": kt, "error": min(error, 1), "times": [time.perf_counter() - start]}
        mesh.Curve(5)
        points = beside_the_edge(**sizes) if family == "countersink" else ()
        coarser, kt = (peer.solid_kt(mesh, load, arm, order, points) for order in (4, 5))
    return {"kt": kt, "error": abs(coarser / kt - 1), "times": [0]}


def compare(part, fineness, with_reference=True):
    with tempfile.TemporaryDirectory() as folder:
        brep = str(Path(folder, "part.brep"))
        geometry = fineness, brep, None if part[0] == "tube" else export(part[0], part[2], brep)
        mine, peer = measure(ours, *part, script=__file__), measure(theirs, *part, *geometry, script=__file__)
        return mine, peer, measure(theirs, *part, *geometry, mine["peak"], script=__file__) if with_reference else peer


def main(count=8, first=100, fineness=0.5):
    parts = [random_part(family, int(first) + seed) for seed in range(int(count)) for family in FAMILIES]
    row("part", "ours (s)", "NGSolve (s)", "MB", "our Kt", "reference", "our error, true / stated", "its error")
    found = []
    for part in [*parts, THIN_TUBE]:
        try:
            mine, peer, reference = outcome = compare(part, float(fineness))
        except AssertionError as failure:
            row(str(failure))
            continue
        misses = [abs(each["kt"] / reference["kt"] - 1) for each in (mine, peer)]
        found.append((part[0], *outcome, *misses))
        row(
            f"{part[0]}, {part[1]}",
            *(f"{each['median']:.1f}" for each in (mine, peer)),
            f"{mine['memory']:.0f} / {peer['memory']:.0f}",
            f"{mine['kt']:.4f}",
            f"{reference['kt']:.4f} ± {reference['error']:.2%}",
            *(f"{miss:.2%} / {each['error']:.2%}" for miss, each in zip(misses, (mine, peer), strict=True)),
        )
    print()
    row("parts", "count", "time ratio, geometric mean", "median", "worst", "memory ratio", "we cover", "it covers")
    for family in (*FAMILIES, "all"):
        rows = [each for each in found if family in (each[0], "all")]
        times, memory = ([mine[key] / peer[key] for _, mine, peer, *_ in rows] for key in ("median", "memory"))
        covered = (sum(each[4 + who] <= each[1 + who]["error"] for each in rows) for who in (0, 1))
        ratios = (
            statistics.geometric_mean(times),
            statistics.median(times),
            max(times),
            statistics.geometric_mean(memory),
        )
        row(family, str(len(rows)), *(f"{ratio:.2f}" for ratio in ratios), *map(str, covered))


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1].startswith("["):
        name, *arguments = json.loads(sys.argv[1])
        print(json.dumps(globals()[name](*arguments)))
    else:
        main(*sys.argv[1:])
