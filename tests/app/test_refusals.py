import asyncio
import io
import json
import struct
from http.client import HTTPConnection
from urllib.parse import urlsplit

import aiohttp
import psutil
import pytest


def status(served, path, method="GET", **headers):
    connection = HTTPConnection(urlsplit(served.address).netloc)
    connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    return connection.getresponse().status


def talk(served, conversation):
    """Run it with this server's socket, a function that asks and gives the reply, and the tab's name."""

    async def run():
        origin = served.address.rstrip("/")
        async with (
            aiohttp.ClientSession(headers={"Origin": origin}) as session,
            session.ws_connect(f"{origin}/socket") as socket,
        ):

            async def reply():
                data = await socket.receive_bytes()
                header = json.loads(data[4 : 4 + struct.unpack("<I", data[:4])[0]])
                return await reply() if "progress" in header else header

            async def ask(job, shape, **values):
                await socket.send_str("[not json")
                await socket.send_json({"turn": 0, "jobs": [job], "shape": shape, "values": values})
                return await reply()

            return await conversation(session, ask, (await reply())["tab"])

    return asyncio.run(run())


def test_it_listens_on_this_machine_alone(served):
    listening = [each for each in psutil.Process(served.process.pid).net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


def test_a_foreign_host_or_origin_is_refused(served):
    assert status(served, "/") == 200
    assert status(served, "/", Host="elsewhere.example") == 403
    assert status(served, "/shapes.json", Origin="http://elsewhere.example") == 403
    assert status(served, "/shapes.json", Sec_Fetch_Site="cross-site") == 403
    assert status(served, "/socket", Origin="null") == status(served, "/socket") == 403
    assert status(served, "/upload", "POST", Origin=served.address.rstrip("/")) == 403  # it names no tab
    assert status(served, "/../server.py") == status(served, "/..%2Fserver.py") == 404


def test_no_path_that_is_sent_is_read(served, root):
    async def conversation(_, ask, __):
        return [
            await ask("answer", "custom", geometry=str(root / "examples/row-of-holes.geo"), model="plane-stress"),
            await ask("faces", "custom"),
            await ask("answer", "profile-bar", profile=str(root / "examples/relief-groove.csv"), load="bending"),
        ]

    script, absent, table = talk(served, conversation)
    assert "Unknown input" in script["problem"]
    assert "no part yet" in absent["problem"]
    assert table["field"] == "profile"
    assert "number" not in table


@pytest.mark.parametrize(
    ("name", "size", "expected"), [("a.dxf", 10_000_001, 413), ("a.geo", 9, 415), ("../../a.step", 9, 200)]
)
def test_uploads_are_limited(served, name, size, expected):
    async def conversation(session, ask, tab):
        async with session.post(
            f"{served.address}upload", params={"tab": tab, "name": name}, data=io.BytesIO(bytes(size))
        ) as response:
            return response.status, await response.text(), await ask("faces", "custom")

    code, text, reply = talk(served, conversation)
    assert code == expected
    if code == 200:
        assert text == "a.step"
        assert reply["problem"].startswith("a.step ")


def test_a_bad_or_busy_port_gets_one_sentence(kt, served):
    kt("app --port 70000").refuses("0 to 65535")
    kt(f"app --no-browser --port {urlsplit(served.address).port}").refuses("in use")
