"""A folder's files all tell of one part, whoever else writes there and however an earlier writer ended."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from filelock import FileLock

import verify
from verify.common.folders import claimed
from verify.storage.saving import result_files

STRIP = "solve holed-strip --width 20 --out out --hole "
BAR = "solve notched-bar --diameter 20 --depth 2 --radius 2 --out out --load "
COMMANDS = {
    "solve": STRIP + "10 --load tension",
    "several loads": STRIP + "10 --load tension,bending",
    "fatigue": "fatigue check holed-strip --width 20 --hole 10 --thickness 5 --force-amplitude 2kN --strength 600 "
    "--fatigue-limit 200 --out out",
    "verify": "verify case.toml --out out",
    "sweep": "sweep holed-strip --width 20 --hole 4,10 --load tension --out out",
}
BARS_FILES = {"result.json", "solution.npz", "mesh.msh", "fields.vtu", "picture.png", "report.html"}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("out").mkdir()
    Path("case.toml").write_text('shape = "holed-strip"\nwidth = 20\nhole = 10\nload = "tension"\nexpected = 2.1738\n')


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_writes_while_another_has_the_folder(kt, command, monkeypatch):
    monkeypatch.setattr("verify.common.folders._PATIENCE", 0)
    with FileLock("out/.kt-verify.lock"):
        before = contents()
        run = kt(COMMANDS[command])
        assert (run.status, contents()) == (2, before)
    assert "still writing into out" in run.err


def test_a_second_writer_waits_for_its_turn(solved, monkeypatch):
    result, turned_away, attempt = solved("bar", "tension"), threading.Event(), FileLock._acquire

    def watched(lock):
        attempt(lock)
        if not lock.is_locked:
            turned_away.set()

    monkeypatch.setattr(FileLock, "_acquire", watched)
    with ThreadPoolExecutor(1) as pool:
        with claimed(Path("out"), result_files(Path("out"))):
            saving = pool.submit(result.save, "out")
            saving.add_done_callback(lambda _: turned_away.set())
            turned_away.wait()
            assert not Path("out/result.json").exists()
        saving.result()
    assert set(os.listdir("out")) == BARS_FILES


def test_a_kill_leaves_no_mixture_and_keeps_nobody_out(kt, solved):
    solved("bar", "tension").save("out")
    script = (
        "import os, signal, meshio, verify\n"
        "meshio.write = lambda path, *_, **__: (path.write_text('half'), os.kill(os.getpid(), signal.SIGKILL))\n"
        "verify.solve(verify.HoledStrip(width=20, hole=10), 'tension').save('out')"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert {name for name in os.listdir("out") if not name.startswith(".")} == {"result.json", "solution.npz"}
    assert verify.load("out").shape.name == "holed-strip"
    assert kt(BAR + "tension").status == 0
    assert set(os.listdir("out")) == BARS_FILES


def test_an_earlier_parts_files_go_and_the_users_stay(kt):
    assert kt(COMMANDS["solve"]).status == 0
    assert kt(BAR + "bending,torsion").status == 0
    assert set(os.listdir("out")) == {"bending", "torsion"}
    assert kt(BAR + "tension").status == 0  # the same part
    assert set(os.listdir("out")) == {"bending", "torsion", *BARS_FILES}
    Path("out/torsion/notes.txt").write_text("mine")
    assert kt(COMMANDS["solve"]).status == 0
    assert set(os.listdir("out")) == {"torsion", "model.inp", *BARS_FILES}
    assert os.listdir("out/torsion") == ["notes.txt"]


def test_a_folder_that_the_user_named_is_left_alone(kt, solved):
    solved("bar", "tension").save("out/tension")
    assert kt(COMMANDS["solve"]).status == 0
    assert set(os.listdir("out/tension")) == BARS_FILES


@pytest.mark.parametrize(
    ("first", "second"), [("sweep", "solve"), ("solve", "fatigue"), ("fatigue", "verify"), ("verify", "sweep")]
)
def test_another_kind_of_output_is_left_alone(kt, first, second):
    assert kt(COMMANDS[first]).status == 0
    before = contents()
    assert not [path for path in before if path.name.startswith(".")]
    run = kt(COMMANDS[second])
    assert (run.status, contents()) == (2, before)
    assert "out holds the files of" in run.err


def test_an_earlier_atlas_does_not_stay_beside_a_report_of_other_cases(kt):
    Path("out/atlas").mkdir()
    Path("out/atlas/u-groove-bending.csv").write_text("atlas_page,load,kt_net\n")
    assert kt(COMMANDS["verify"]).status == 0
    assert not Path("out/atlas").exists()
