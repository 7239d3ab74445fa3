"""On random plates, nothing that is clear of a singular place is above the headline."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from verify.recovery.tensors import magnitude

SEEDS = st.integers(0, 2**32 - 1)


def random_plate(rng):
    """A strip with a sharp step in its upper edge and up to three holes, which stands on x = 0."""
    length, high = rng.uniform(60, 120), rng.uniform(12, 30)
    low, step = high * rng.uniform(0.5, 0.9), length * rng.uniform(0.3, 0.7)
    top = [(length, low), (step + rng.uniform(0, 6), low), (step, high)] if rng.random() < 0.5 else [(length, high)]
    places = length * rng.permutation([0.18, 0.5, 0.82])[: rng.integers(4)]
    holes = [(x, low * rng.uniform(0.35, 0.65), low * rng.uniform(0.05, 0.25)) for x in places.tolist()]
    return [(0, 0), (length, 0), *top, (0, high)], holes


def random_loads(rng, corners, holes, across=True):
    fx, fy, moment, pressure = rng.uniform(-1, 1, 4).tolist()
    loads = [f"2: force {1000 * fx},{200 * fy * across}", f"2: moment 0,0,{5 * moment}Nm"]
    if holes:
        loads += [f"{len(corners) + 1}: pressure {60 * pressure}"]
    if across:
        loads += [f"1: pressure {2 * pressure}"]
        loads += [f"{len(corners) + 1}: bearing {500 * fy},{500 * fx}"] if holes else []
    return [loads[n] for n in rng.permutation(len(loads))[: rng.integers(1, 3)]]


def points_in(corners, holes, rng):
    """Points on every edge and hole, and inside."""
    ends, turn = np.array(corners), np.linspace(0, 2 * np.pi, 120)
    edges = [np.linspace(a, b, 100) for a, b in zip(ends, np.roll(ends, -1, axis=0), strict=True)]
    rims = [(x, y) + radius * np.c_[np.cos(turn), np.sin(turn)] for x, y, radius in holes]
    inside = rng.uniform(0, 1, (400, 2)) * ends[2]
    for x, y, radius in holes:
        inside = inside[np.linalg.norm(inside - (x, y), axis=1) > radius]
    return np.vstack([*edges, *rims, inside])


@settings(max_examples=10)
@given(SEEDS)
def test_no_converged_point_is_above_the_headline(plate, seed):
    rng = np.random.default_rng(seed)
    corners, holes = random_plate(rng)
    clamped = rng.random() < 0.7
    held = {"fix": "x=0"} if clamped else {"slide": "x=0"}
    loads = random_loads(rng, corners, holes, across=clamped)
    part = verify.Custom(geometry=plate(corners, holes), model="plane-stress", thickness=2, **held, apply=loads)
    result = verify.solve(part, tolerance=0.01)

    points = points_in(corners, holes, rng)
    for each in result.singular:  # half the strip's depth is clear of it
        points = points[np.linalg.norm(points - (each.x, each.y), axis=1) > corners[-1][1] / 2]
    surely = magnitude(result.stress(points)) - result.plus_minus.stress(points)
    assert surely.max() <= result.peak_stress * (1 + result.error)
    assert result.peak_stress == max(each.stress for each in (*result.hot_spots, *result.singular))
    assert all(result.error >= spot.error for spot in result.hot_spots[:1])


@settings(max_examples=4)
@given(SEEDS)
def test_rollers_slides_and_mirrors_agree(plate, seed):
    rng = np.random.default_rng(seed)
    corners, holes = random_plate(rng)
    loads = random_loads(rng, corners, holes, across=False)
    if rng.random() < 0.5:  # a sharp notch ends on that plane
        corners = [*corners[:-1], (2, corners[-1][1]), (0, corners[-1][1] - 2)]
        loads = [load.replace(f"{len(corners)}:", f"{len(corners) + 1}:") for load in loads]
    inputs = {"geometry": plate(corners, holes), "model": "plane-stress", "thickness": 2, "apply": loads}
    mirrored, *others = (
        verify.solve(verify.Custom(**inputs, **held), tolerance=0.01)
        for held in ({"mirror": "x=0"}, {"slide": "x=0"}, {"fix": "x=0: x"})
    )
    for result in others:
        assert result.peak_stress == pytest.approx(mirrored.peak_stress, rel=result.error + mirrored.error)
        assert result.converged == mirrored.converged
        assert sorted(each.kind for each in result.singular) == sorted(each.kind for each in mirrored.singular)
