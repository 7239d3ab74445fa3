"""How well the error estimate covers the true error on random parts: give their number, and any families.

The true value is taken from a much tighter solve. docs/method.md has the figures.
"""

import runpy
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

import verify
from verify.common.workers import run_all

random_part = runpy.run_path(str(Path(__file__).parents[1] / "convergence/test_convergence.py"))["random_part"]


def random_lug(rng):
    hole, clearance = rng.uniform(0.1, 0.85), rng.choice([0, 1, 1, 1, -0.3]) * 10 ** rng.uniform(-4, -1)
    sizes = {"hole": hole, "height": hole / 2 * np.exp(rng.uniform(0.1, 1.5)), "tip": rng.choice(["round", "square"])}
    pin = {"rigid_pin": True} if rng.random() < 0.4 else {"pin_modulus": 10 ** rng.uniform(-0.5, 0.6)}
    force = hole * 10 ** rng.uniform(-7, -1.5)
    return verify.Lug(width=1, thickness=1, modulus=1, force=force, pin=hole * (1 - clearance), **sizes, **pin), None


def random_built_lug(rng):
    hole, wall = rng.uniform(0.25, 0.7), 0.0
    more = {"load_angle": rng.choice([0, rng.uniform(0, 180)]), "taper": rng.choice([0, rng.uniform(0, 90)])}
    if (kind := rng.integers(3)) == 1:
        wall = hole * between(rng, 0.03, 0.2)
        more |= {"bushing_modulus": between(rng, 0.5, 3), "bushing_interference": hole * between(rng, 1e-4, 4e-3)}
    more |= {"friction": rng.uniform(0.05, 0.6) * (kind == 2), "bushing": wall, "pin_modulus": between(rng, 1, 30)}
    pin, force = (
        (hole - 2 * wall) * (1 - rng.choice([0, 1, 1, 1, -0.05]) * between(rng, 1e-3, 0.05)),
        hole * between(rng, 2e-4, 3e-3),
    )
    return verify.Lug(
        width=1, hole=hole, height=rng.uniform(0.45, 0.8), thickness=1, modulus=1, force=force, pin=pin, **more
    ), None


def random_tube(rng):
    hole, bore = (
        np.exp(rng.uniform(np.log(0.05), np.log(0.7))),
        rng.choice([0, rng.uniform(0.05, 0.98), rng.uniform(0.7, 0.98)]),
    )
    bore = 1.05 * hole if abs(hole - bore) < 0.01 * bore else bore
    length = hole * np.exp(rng.uniform(-0.7, 0.7))
    outlines = [{}, {}, {"corner": min(hole, length) * rng.uniform(0.2, 0.5)}, {"elliptical": True}]
    outline = outlines[rng.integers(4)]
    through = bore < hole or rng.random() < 0.5
    tube = verify.HoledTube(
        diameter=1, bore=bore, hole=hole, hole_length=length if outline else None, through=through, **outline
    )
    return tube, rng.choice(tube.loads)


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_hole(rng, hole):
    length = hole * between(rng, 0.1, 8)
    outlines = [{}, {"corner": min(hole, length) * between(rng, 0.01, 0.5)}, {"elliptical": True}]
    return {"hole": hole} | [{}, *({"hole_length": length} | each for each in outlines)][rng.integers(4)]


def random_flat_or_round(rng):
    hole, depth = random_hole(rng, between(rng, 0.01, 0.8)), between(rng, 0.005, 0.35)
    row = {"count": int(rng.integers(2, 6)), "pitch": hole.get("hole_length", hole["hole"]) * between(rng, 1.05, 5)}
    offset, radius = rng.choice([0, rng.uniform(0, 0.49)]) * (1 - hole["hole"]), depth * between(rng, 0.01, 5)
    bore, undercut = (
        rng.uniform(0.05, 0.9) * (1 - 2 * depth),
        rng.choice(list("EF")) + rng.choice(["0.4x0.2", "1.2x0.4"]),
    )
    shape = [
        lambda: verify.SteppedStrip(width=1, small_width=1 - 2 * depth, radius=radius),
        lambda: verify.NotchedStrip(width=1, depth=2.5 * depth, radius=radius, angle=rng.choice([0, 90]), single=True),
        lambda: verify.HoledStrip(width=1, offset=offset, **hole, **row if rng.random() < 0.5 else {}),
        lambda: verify.HoledSheet(**hole),
        lambda: verify.NotchedBar(diameter=1, depth=depth, radius=radius, flat=depth * between(rng, 0.1, 10)),
        lambda: verify.ShoulderedBar(diameter=1, small_diameter=1 - 2 * depth, radius=radius, bore=bore),
        lambda: verify.ShoulderedBar(diameter=rng.uniform(38, 70), small_diameter=30, undercut=undercut),
    ][rng.integers(7)]()
    return shape, rng.choice(shape.loads)


def random_plate(rng):
    hole = between(rng, 0.08, 0.4)
    thickness = hole * between(rng, 0.25, 1.5)
    sunk = rng.choice([0, rng.uniform(0.2, 0.7) * min(thickness, 0.3)])
    return verify.HoledPlate(width=1, hole=hole, thickness=thickness, countersink=sunk), rng.choice(
        verify.HoledPlate.loads
    )


def random_keyseat(rng):
    shaft = verify.KeyedShaft(diameter=40, key_length=rng.uniform(14, 50), radius=between(rng, 0.25, 1.5))
    return shaft, rng.choice(shaft.loads)


# Each family with its share of the count, its tolerances, and the tight one.
FAMILIES = {
    "bars and strips": (random_part, 1, (1e-2, 1e-3, 1e-4, 1e-5), 1e-6),
    "steps, holes, flat grooves and undercuts": (random_flat_or_round, 0.7, (1e-2, 1e-3, 1e-4), 5e-6),
    "thick plates": (random_plate, 0.02, (5e-3,), 1e-3),
    "keyseats": (random_keyseat, 0.01, (5e-3,), 1.5e-3),
    "oblique, bushed and rubbing lugs": (random_built_lug, 0.15, (5e-3,), 5e-4),
    "lugs": (random_lug, 0.4, (5e-3,), 1e-4),
    "tubes": (random_tube, 0.08, (5e-3,), 1e-3),
}


def ratios(job):
    family, seed = job
    make, _, tolerances, tight = FAMILIES[family]
    shape, load = make(np.random.default_rng(seed))
    truth, results = (
        verify.solve(shape, load, tolerance=tight).kt_gross,
        [verify.solve(shape, load, tolerance=t) for t in tolerances],
    )
    return [(abs(result.kt_gross / truth - 1) / result.error, result.converged) for result in results]


if __name__ == "__main__":
    count, found = int(sys.argv[1]) if sys.argv[1:] else 400, defaultdict(list)
    chosen = [family for family in FAMILIES if family in (sys.argv[2:] or FAMILIES)]
    jobs = [(family, seed) for family in reversed(chosen) for seed in range(int(FAMILIES[family][1] * count))]
    for job, answer in run_all(ratios, jobs):
        if isinstance(answer, Exception) or max(answer)[0] > 1 or not all(converged for _, converged in answer):
            print(job, answer, flush=True)
        found[job[0]] += [] if isinstance(answer, Exception) else answer
    print(
        "| parts | solves | converged | covered | true ÷ estimated error, median | largest |\n|---|---|---|---|---|---|"
    )
    for family in chosen:
        ratio, converged = np.transpose(found[family])
        print(
            f"| {family} | {len(ratio)} | {converged.sum():.0f} | {(ratio <= 1).sum()} | {np.median(ratio):.2f} "
            f"| {ratio.max():.2f} |"
        )
