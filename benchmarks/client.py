"""A visitor with no browser: it speaks Bokeh's protocol to a real session, and paints nothing."""

import asyncio
import html
import json
import re
from collections.abc import AsyncIterator, Awaitable
from contextlib import asynccontextmanager
from itertools import count
from time import perf_counter
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClientConnection, websocket_connect

from rou_explorer.limits import MAX_SECONDS
from rou_explorer.views.text import number

# The first screen and the tab may each take the longest that a job can.
PATIENCE = 2 * MAX_SECONDS


class Client:
    """Keeps the attributes of the models that the server has sent, by id.

    `silence` is the longest that it has had no sign of life from the server.
    """

    def __init__(self, socket: WebSocketClientConnection) -> None:
        self.silence = 0.0
        self._socket, self._numbers = socket, count()
        self._models: dict[str, dict[str, Any]] = {}
        self._waits: dict[int, asyncio.Future[None]] = {}
        self._drawn = asyncio.Event()
        # The ids of data sources: those since the last plot, that plot's, and the region plot's.
        self._sources: set[str] = set()
        self._figure = self._region = self._sources
        # The component of views/browser.py, and the model that holds its parameters.
        self._browser = self._parameters = ""
        self._heard: float | None = None
        self._listener = asyncio.create_task(self._listen())

    @property
    def address(self) -> str:
        """The query for the address bar."""
        return self._models[self._parameters]["address"]

    @property
    def rates(self) -> str:
        """The HTML of the read-out of pa."""
        return html.unescape(self._models[self._find("css_classes", ["rates"])]["text"])

    async def arrive(self) -> None:
        """Wait for the first plots."""
        await self._until(self._drawn.wait())
        self._heard = perf_counter()

    def leave(self) -> None:
        self._listener.cancel()
        self._socket.close()

    async def fill(self, label: str, value: float) -> None:
        """Give a slider or a box this value."""
        widget = self._find("label", label) or self._find("title", label)
        change = {"kind": "ModelChanged", "model": {"id": widget}, "attr": "value", "new": value}
        await self._send("PATCH-DOC", {"events": [change]})

    async def slide_r(self, r: float) -> None:
        """Move the r slider, and wait until the region plot has followed."""
        # The full picture for the last value may be on its way, with the pa that is shown now. If
        # the new r has the same pa, the definition of C(r) tells them apart, though only at rest.
        definition, before = self._models[self._find("css_classes", ["idea-words"])], self.rates
        self._drawn.clear()
        await self.fill("r", r)
        await self._until(self._drawn.wait())
        while self.rates == before and f"r = {number(r)}<" not in html.unescape(definition["text"]):
            self._drawn.clear()
            await self._until(self._drawn.wait())

    async def settle(self) -> None:
        """Wait for all work to end, the open tab's included."""
        idle = self._waits[ticket := next(self._numbers)] = asyncio.Future()
        await self._tell({"wait": ticket})
        await self._until(asyncio.shield(idle))

    async def _until(self, awaitable: Awaitable) -> Any:
        """Its result, unless the connection fails first."""
        wanted = asyncio.ensure_future(awaitable)
        async with asyncio.timeout(PATIENCE):
            done, _ = await asyncio.wait([wanted, self._listener], return_when="FIRST_COMPLETED")
        return done.pop().result()

    async def _listen(self) -> None:
        while True:
            header, content = await self._receive()
            if header["msgtype"] == "ACK":
                await self._send("PULL-DOC-REQ", {})
            elif header["msgtype"] == "PULL-DOC-REPLY":
                await self._send_event("document_ready", {})
            for event in content.get("events", ()):
                self._take(event)

    def _take(self, event: dict[str, Any]) -> None:
        if event["kind"] == "ColumnDataChanged" and event["model"]["id"] in self._region:
            self._drawn.set()
        elif event["kind"] == "ModelChanged":
            self._models.setdefault(event["model"]["id"], {})[event["attr"]] = event["new"]
        elif event["kind"] == "MessageSent":
            news = dict(dict(event["msg_data"]["values"]["entries"])["data"].get("entries", ()))
            if "idle" in news:
                self._waits.pop(news["idle"]).set_result(None)
            if self._heard is not None:
                last, self._heard = self._heard, perf_counter()
                self.silence = max(self.silence, self._heard - last)

    def _note(self, item: dict[str, Any]) -> dict[str, Any]:
        """Sees each object of a message as it is parsed, from the inside out."""
        if item.get("type") != "object" or "id" not in item:
            return item
        attributes = self._models[item["id"]] = item.get("attributes", {})
        if item["name"] == "ColumnDataSource":
            self._sources.add(item["id"])
        elif item["name"] == "Figure":
            self._figure, self._sources = self._sources, set()
        elif "figure-region" in attributes.get("css_classes", ()):
            self._region = self._figure
            self._drawn.set()
        elif attributes.get("class_name") == "Browser":
            self._browser, self._parameters = item["id"], attributes["data"]["id"]
        return {"id": item["id"]}

    def _find(self, attribute: str, value: Any) -> str:
        """The id of the newest model with this attribute."""
        models = reversed(self._models.items())
        return next((key for key, model in models if model.get(attribute) == value), "")

    async def _tell(self, data: dict[str, Any]) -> None:
        await self._send_event("data_event", {"model": {"id": self._browser}, "data": _map(data)})

    async def _send_event(self, name: str, values: dict[str, Any]) -> None:
        data = {"type": "event", "name": name, "values": _map(values)}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        parts: list[Any] = [{"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content]
        # All three are queued before any wait, so that no other message comes between them.
        await asyncio.gather(*[self._socket.write_message(json.dumps(part)) for part in parts])

    async def _receive(self) -> tuple[dict[str, Any], dict[str, Any]]:
        header, _, content = [await self._read() for _ in range(3)]
        head = json.loads(header)
        for _ in range(2 * head.get("num_buffers", 0)):
            await self._read()
        if head["msgtype"] == "ERROR":
            raise RuntimeError(content)
        patch = head["msgtype"] == "PATCH-DOC"
        return head, json.loads(content, object_hook=self._note) if patch else {}

    async def _read(self) -> Any:
        part = await self._socket.read_message()
        if part is None:
            raise ConnectionError("the server closed the session")
        return part


@asynccontextmanager
async def connected(url: str, query: str) -> AsyncIterator[Client]:
    """Open the page as a browser with a full cache would, as far as its first plots."""
    page = await AsyncHTTPClient().fetch(f"{url}?{query}", request_timeout=PATIENCE)
    (token,) = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())
    request = HTTPRequest(f"ws{url.removeprefix('http')}ws?{query}", request_timeout=PATIENCE)
    socket = await websocket_connect(request, subprotocols=["bokeh", token])
    # As browsers do.
    socket.protocol.set_nodelay(True)  # type: ignore[union-attr]
    client = Client(socket)
    try:
        await client.arrive()
        yield client
    finally:
        client.leave()


def _map(items: dict[str, Any]) -> dict[str, Any]:
    return {"type": "map", "entries": list(items.items())}
