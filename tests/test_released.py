"""What has been released stays: every name, parameter, default, flag and JSON key in released.json.

After adding to the interface, run this file with Python to add to that list. Nothing is ever taken from it.
"""

import dataclasses
import inspect
import io
import json
import re
import shlex
import tempfile
from contextlib import chdir, redirect_stdout, suppress
from pathlib import Path

import verify
from verify.cli import main

RELEASED = Path(__file__).with_name("released.json")
BAR = "notched-bar --diameter 20 --depth 2 --radius 0.5 --angle 60 --load bending"
RUNS = {
    "solve": f"solve {BAR}",
    "solve loads": f"solve {BAR.removesuffix('--load bending')} --force 1 --torque 1Nm --at 0,0 --gauge 10,9:0,1:1",
    "solve lug": f"solve lug {verify.Lug.example}",
    "solve profile": f"solve profile-bar --load tension --profile '{RELEASED.parents[1]}/examples/relief-groove.csv'",
    "formula": f"formula {BAR}",
    "sweep": "sweep holed-strip --width 20 --hole 1:12:12 --load tension --out sweep",
    "fit": "fit sweep",
    "verify": "verify table-howland",
    "fatigue notch": f"fatigue notch {BAR} --fatigue-limit 275 --critical-distance 0.086 --yield-strength 380",
    "fatigue check": f"fatigue check {BAR.removesuffix('--load bending')} --moment-amplitude 20Nm --torque-mean 10Nm "
    "--rotating --strength 700 --yield-strength 500 --fatigue-limit 300",
    "fatigue strain": "fatigue strain --elastic-stress 900 --modulus 210GPa --cyclic-strength 1060 --hardening 0.14",
    "fatigue lug": f"fatigue lug {verify.Lug.example} --strength 441",
    "fatigue multiaxial": "fatigue multiaxial --material steel-a --fatigue-limit 200 --amplitude 120,-60,0",
}


def kt(command):
    with redirect_stdout(io.StringIO()) as out, suppress(SystemExit):
        main(shlex.split(command))
    return out.getvalue()


def parameters(function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if not each.name.startswith("_"):
            at = f"{place}: " * (each.kind is each.POSITIONAL_OR_KEYWORD)
            yield at + each.name
            if each.default is not each.empty:
                yield f"{at}{each.name}={each.default!r}"


def python_names():
    for module in (verify, verify.formulas, verify.fatigue):
        yield module.__name__, module.__all__
        for name in module.__all__:
            title, value = f"{module.__name__}.{name}", getattr(module, name)
            if inspect.isfunction(value):
                yield f"{title}()", parameters(value)
            elif not inspect.ismodule(value):
                fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
                members = [member for member in (*dir(value), *fields) if not member.startswith("_")]
                yield title, set(members) - set(dir(Exception))
                if fields and inspect.isclass(value) and not name.endswith("Result"):
                    yield f"{title}()", parameters(value)
                for member in (member for member in members if inspect.isfunction(getattr(value, member, None))):
                    yield f"{title}.{member}()", parameters(getattr(value, member))


def flags(command="kt"):
    text = kt(command.removeprefix("kt") + " --help")
    yield command, re.findall(r"(?m)^  (?:-h, )?(--[\w-]+)", text)
    for branch in re.findall(r"(?m)^    ([a-z][\w-]+)", text):
        yield from flags(f"{command} {branch}")


def keys(value, path=""):
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield path + key
        for item in inner if isinstance(inner, list) else [inner]:
            yield from keys(item, f"{path}{key}.")


def interface():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        printed = [(f"kt {name} --json", keys(json.loads(kt(f"{run} --json")))) for name, run in RUNS.items()]
        printed.append(("sweep.csv", Path("sweep/sweep.csv").read_text().partition("\n")[0].split(",")))
    return {title: set(names) for title, names in (*python_names(), *flags(), *printed)}


def test_nothing_that_was_released_is_gone():
    now, released = interface(), json.loads(RELEASED.read_text())
    gone = {title: set(names) - now.get(title, set()) for title, names in released.items()}
    assert not {title: names for title, names in gone.items() if names}


if __name__ == "__main__":
    known = json.loads(RELEASED.read_text()) if RELEASED.exists() else {}
    known |= {title: sorted({*known.get(title, ()), *names}) for title, names in interface().items()}
    RELEASED.write_text("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in known.items()) + "\n}\n")
