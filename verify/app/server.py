"""The server, for this machine's own browser alone."""

import asyncio
import re
import secrets
import shutil
import signal
import tempfile
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path

from aiohttp import WSMsgType, web

from verify.app.forms import gallery
from verify.app.jobs import thumbnail
from verify.app.tabs import Tab, Worker, packed
from verify.common.errors import InputError, SolveError
from verify.common.helper import HelperCrashError
from verify.reading.cad_files import MOST_MEGABYTES, file_kind
from verify.shapes import SHAPES

HOST = "127.0.0.1"
MOST_TABS = 12
_MOST_MESSAGE = 200_000  # bytes
_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Server:
    def __init__(self, folder: Path) -> None:
        self.port, self._folder = 0, folder
        self._tabs: dict[str, Tab] = {}
        self._spare = Worker(folder)
        self._sketches: dict[str, bytes | None] = {}
        self._sketching = asyncio.Lock()
        self._files = {path.name: path for path in _STATIC.iterdir()}

    def application(self) -> web.Application:
        @web.middleware
        async def guard(
            request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
        ) -> web.StreamResponse:
            self._require_own_page(request)
            return await handler(request)

        async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        app = web.Application(middlewares=[guard])
        app.on_response_prepare.append(add_headers)
        app.router.add_get("/shapes.json", self._shapes)
        app.router.add_get("/sketches/{name}.svg", self._sketch)
        app.router.add_get("/socket", self._socket)
        app.router.add_post("/upload", self._upload)
        app.router.add_get("/{name:[^/]*}", self._static)
        return app

    def close(self) -> None:
        self._spare.kill()

    def _require_own_page(self, request: web.Request) -> None:
        """Another site can point its own name at this address, or have a browser send us a request."""
        hosts = [f"{name}:{self.port}".removesuffix(":80") for name in (HOST, "localhost")]
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        acts = request.method == "POST" or request.path == "/socket"
        linked = request.path != "/" and request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        if host not in hosts or linked or (origin != f"http://{host}" and (origin is not None or acts)):
            raise web.HTTPForbidden(text=f"This server answers its own page alone: open http://{HOST}:{self.port}/.")

    def _new_worker(self) -> Worker:
        """One is always kept ready, so that neither a new tab nor a cancel waits for a process to start."""
        worker, self._spare = self._spare, Worker(self._folder)
        return worker

    async def _static(self, request: web.Request) -> web.Response:
        if not (path := self._files.get(request.match_info["name"] or "index.html")):
            raise web.HTTPNotFound
        return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")

    async def _shapes(self, _: web.Request) -> web.Response:
        return web.json_response(gallery())

    async def _sketch(self, request: web.Request) -> web.Response:
        async with self._sketching:
            if (name := request.match_info["name"]) in SHAPES and name not in self._sketches:
                with suppress(InputError, SolveError, HelperCrashError):
                    self._sketches[name] = await self._spare.start(thumbnail, name, self._folder)
        if not (image := self._sketches.get(name)):
            raise web.HTTPNotFound
        return web.Response(body=image, content_type=_TYPES[".svg"])

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(max_msg_size=_MOST_MESSAGE, compress=False)
        await socket.prepare(request)
        if len(self._tabs) >= MOST_TABS:
            await socket.close(message=f"{MOST_TABS} tabs are open already, which is the limit: close one.".encode())
            return socket
        (folder := self._folder / (name := secrets.token_hex(16))).mkdir()
        tab = self._tabs[name] = Tab(folder, self._new_worker, socket.send_bytes)
        serving = asyncio.create_task(tab.serve())
        try:
            await socket.send_bytes(packed({"tab": name}))
            async for message in socket:
                if message.type == WSMsgType.TEXT:
                    tab.receive(message.data)
        finally:
            del self._tabs[name]
            serving.cancel()
            await asyncio.gather(serving, return_exceptions=True)
            shutil.rmtree(folder, ignore_errors=True)
        return socket

    async def _upload(self, request: web.Request) -> web.Response:
        if not (tab := self._tabs.get(request.query.get("tab", ""))):
            raise web.HTTPForbidden(text="This tab has lost its server: load the page again.")
        name = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", request.query.get("name", ""))[-1])[-60:].lstrip(". -")
        try:
            kind = file_kind(Path(name))
        except InputError as problem:
            raise web.HTTPUnsupportedMediaType(text=str(problem).replace(", or a .geo script", "")) from None
        if kind == "geo":
            raise web.HTTPUnsupportedMediaType(
                text="A script is a program, which the page never runs: use 'kt solve custom'."
            )
        size, most = request.content_length, MOST_MEGABYTES[kind]
        if size is None or size > most * 1e6:
            text = f"{name} is past the size limit of {most} MB: export the one part by itself."
            raise web.HTTPRequestEntityTooLarge(most * 10**6, size or 0, text=text)
        content = await request.content.readexactly(size)
        if tab.upload:
            shutil.rmtree(tab.upload.parent, ignore_errors=True)
        tab.upload = Path(tempfile.mkdtemp(dir=tab.folder), name)
        tab.upload.write_bytes(content)
        return web.Response(text=name)


async def serve(port: int | None, usual_port: int, started: Callable[[str], None]) -> None:
    """Until Ctrl-C. Without a port it takes the usual one, so that bookmarks work, or any that is free."""
    with tempfile.TemporaryDirectory(prefix="kt-app-", ignore_cleanup_errors=True) as folder:
        server, stop = Server(Path(folder)), asyncio.Event()
        runner = web.AppRunner(server.application(), access_log=None, shutdown_timeout=0.2)
        await runner.setup()
        try:
            for each in (usual_port, 0) if port is None else (port,):
                with suppress(OSError):
                    await web.TCPSite(runner, HOST, each).start()
                    break
            else:
                raise InputError(f"port = {port} is in use, or not allowed: give another, or leave it out.")
            server.port = runner.addresses[0][1]
            with suppress(NotImplementedError):
                asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
            started(f"http://{HOST}:{server.port}/")
            await stop.wait()
        finally:
            server.close()
            await runner.cleanup()
