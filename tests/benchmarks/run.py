"""Time kt-verify beside NGSolve in 2-D, from dimensions to a Kt with an error estimate. docs/speed.md gives the method.

Each measurement runs in a process of its own, which this script starts with the job as its argument.
"""

import json
import os
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import psutil


class Case(NamedTuple):
    shape: str
    inputs: dict
    load: str
    tolerance: float
    reference: float  # independent, from cases/data, net


BAR = {"diameter": 20, "depth": 2, "radius": 0.5, "angle": 60}
CASES = {
    "bar, tension": Case("notched-bar", BAR, "tension", 1e-3, 3.82934),
    "bar, bending": Case("notched-bar", BAR, "bending", 1e-3, 3.18771),
    "bar, torsion": Case("notched-bar", BAR, "torsion", 1e-3, 2.11485),
    "sharp notch, tension": Case("notched-bar", BAR | {"depth": 5, "radius": 0.05}, "tension", 1e-3, 10.3353),
}
# The peer's mesh size on the notch and at the peak, over the radius, and its first order.
SETTINGS = tuple(product((0.8, 0.4, 0.25, 0.15), (0.4, 0.2, 0.1, 0.05), (3, 4)))
ROUNDS = 5
LUG = {"width": 20, "hole": 10, "height": 10, "thickness": 8, "pin": 9.5, "modulus": 72981, "pin_modulus": 206000}
SOLID = {"solid": True, "rigid_pin": True, "pin_modulus": None}
ROW = {"width": 20, "hole": 5, "count": 5, "pitch": 10}


def timed(function, seconds):
    """Its answer and its times. The first call pays for imports and tables, and is left out."""
    answer, times, start = function(), [], time.perf_counter()
    while not times or time.perf_counter() - start < seconds:
        before = time.perf_counter()
        function()
        times.append(time.perf_counter() - before)
    return {"answer": answer, "times": times}


def our_job(case):
    import verify
    from verify.shapes import make_shape

    result = verify.solve(make_shape(case.shape, case.inputs), case.load, tolerance=case.tolerance)
    return result.kt_net, result.error


def their_job(case, setting):
    import peer

    return getattr(peer, case.shape.replace("-", "_"))(case.load, case.tolerance, *setting, **case.inputs)


def peer_threads(count):
    import ngsolve

    ngsolve.SetNumThreads(count)
    return ngsolve.TaskManager()


def ours(name, seconds):
    return timed(lambda: our_job(CASES[name]), seconds)


def theirs(name, seconds, setting, threads):
    with peer_threads(threads):
        return timed(lambda: their_job(CASES[name], setting), seconds)


def lugs(count):
    import verify

    poissons = iter(0.3 + 1e-6 * i for i in range(10**6))  # a new lug each time, so that nothing is cached

    def solve():
        poisson = next(poissons)
        sizes = LUG | {"height": 10 + poisson / 1e3, "poisson": poisson}
        return [verify.solve(verify.Lug(**sizes, force=5884 * 1.08**-i)).kt_net for i in range(count)]

    return timed(solve, 3)


def part(name, load, inputs):
    import verify
    from verify.shapes import make_shape

    poissons = iter(0.3 + 1e-6 * i for i in range(10**6))

    def solve():
        poisson = next(poissons)
        sizes = LUG | {"height": 10 + poisson / 1e3, "force": 5884} if name == "lug" else {}
        return verify.solve(make_shape(name, sizes | inputs | {"poisson": poisson}), load).kt_gross

    return timed(solve, 1.5)


def loads(which):
    import verify

    radii = iter(0.5 + 1e-9 * i for i in range(10**6))  # a new bar each time, so that nothing is kept
    real = {"force": 1e4, "moment": "50Nm", "torque": "80Nm"}
    jobs = {"one": {"load": "bending"}, "three": {"load": "tension,bending,torsion"}, "real": real, "again": real}
    return timed(
        lambda: bool(
            verify.solve(verify.NotchedBar(**BAR | {"radius": 0.5 if which == "again" else next(radii)}), **jobs[which])
        ),
        3,
    )


def sweep(points):
    import verify

    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = verify.sweep(
            "notched-bar",
            "bending",
            diameter=20,
            angle=60,
            depth=f"0.5:8:{points // 20}",
            radius="0.05:5:20:log",
            out=folder,
        )
        assert done.solved == points
        return {"times": [time.perf_counter() - start]}


def measure(job, *arguments, script=__file__):
    """A job's outcome, with the peak memory of its process and that process's children, in MB."""
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(
            [sys.executable, script, json.dumps([job.__name__, *arguments])], stdout=output, env=one_thread
        )
        peak = 0
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.05)
        output.seek(0)
        assert process.returncode == 0, f"{job.__name__}{arguments} failed"
        outcome = json.loads(output.read().splitlines()[-1])
    return outcome | {"memory": peak / 1e6, "median": statistics.median(outcome["times"])}


def compare(name):
    case = CASES[name]

    def miss(outcome):
        return abs(outcome["answer"][0] / case.reference - 1)

    trials = {setting: measure(theirs, name, 0.2, setting, 1) for setting in SETTINGS}
    right = [setting for setting in trials if miss(trials[setting]) <= case.tolerance]
    honest = [setting for setting in right if miss(trials[setting]) <= trials[setting]["answer"][1]]
    best, best_honest = (
        min(settings, key=lambda setting: trials[setting]["median"], default=None) for settings in (right, honest)
    )
    jobs = {
        "ours": (ours, name, 1),
        "peer": (theirs, name, 1, best, 1),
        "all cores": (theirs, name, 1, best, os.cpu_count()),
    }
    if best_honest not in (best, None):
        jobs["honest"] = (theirs, name, 1, best_honest, 1)
    # Alternating, so that a slow spell of the machine falls on all alike.
    rounds = [{who: measure(*job) for who, job in jobs.items()} for _ in range(ROUNDS)]
    times = {who: statistics.median(each for one in rounds for each in one[who]["times"]) for who in jobs}
    mine, peer = rounds[0]["ours"], rounds[0]["peer"]
    assert miss(mine) <= mine["answer"][1] <= case.tolerance
    errors = [f"{miss(each):.1e} / {each['answer'][1]:.1e}" for each in (mine, peer)]
    if "honest" in times:
        errors[1] += f" (not covered; covered in {1e3 * times['honest']:.0f} ms)"
    cells = [f"{1e3 * times[who]:.0f}" for who in ("ours", "peer", "all cores")]
    row(
        name,
        *cells[:2],
        f"{times['ours'] / times['peer']:.2f}",
        cells[2],
        f"{mine['memory']:.0f} / {peer['memory']:.0f}",
        *errors,
    )


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def main():
    row(
        "case",
        "ours (ms)",
        "NGSolve (ms)",
        "ratio",
        "NGSolve, all cores (ms)",
        "MB, ours / NGSolve",
        "our error, true / stated",
        "its error, true / stated",
    )
    row(*["---"] * 8)
    for name in CASES:
        compare(name)
    print()
    without_a_peer()


def without_a_peer():
    row("job", "seconds", "MB")
    row(*["---"] * 3)
    alone = {
        "a bar in bending": (loads, "one"),
        "its three kinds of load": (loads, "three"),
        "force, moment and torque on it": (loads, "real"),
        "a mixture on the solved bar": (loads, "again"),
        "a stepped strip": (part, "stepped-strip", "bending", {"width": 30, "small_width": 20, "radius": 2}),
        "a single notch": (part, "notched-strip", "bending", {"width": 20, "depth": 4, "radius": 1, "single": True}),
        "five holes": (part, "holed-strip", "tension", ROW),
        "five rounded rectangles, off centre": (part, "holed-strip", "tension", ROW | {"corner": 1, "offset": 3}),
        "an ellipse in a sheet": (part, "holed-sheet", "shear", {"hole": 10, "hole_length": 4, "elliptical": True}),
        "a ring groove": (part, "notched-bar", "bending", {"diameter": 30, "ring_groove": True, "radius": 0.15}),
        "an undercut": (
            part,
            "shouldered-bar",
            "bending",
            {"diameter": 40, "small_diameter": 30, "undercut": "F0.8x0.3"},
        ),
        "one lug": (lugs, 1),
        "an oblique lug": (part, "lug", "pin", {"load_angle": 45, "taper": 45}),
        "a bushed lug": (
            part,
            "lug",
            "pin",
            {"bushing": 1, "pin": 7.95, "bushing_modulus": 206000, "bushing_interference": 0.02},
        ),
        "a lug with friction": (part, "lug", "pin", {"friction": 0.3}),
        "the same with a close fit": (part, "lug", "pin", {"friction": 0.3, "pin": 9.98}),
        "a solid lug": (part, "lug", "pin", SOLID),
        "the same, off centre": (part, "lug", "pin", SOLID | {"eccentricity": 1}),
        "50 loads on one lug": (lugs, 50),
        "sweep of 1,000 bars": (sweep, 1000),
    }
    for name, job in alone.items():
        outcome = measure(*job)
        row(name, f"{outcome['median']:.3g}", f"{outcome['memory']:.0f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        name, *arguments = json.loads(sys.argv[1])
        print(json.dumps(globals()[name](*arguments)))
    else:
        main()
