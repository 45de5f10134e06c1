"""Panel's Tornado application, with a cached page, a faster websocket and compressed scripts."""

import gzip
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.embed.bundle import extension_dirs
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.server.views.static_handler import StaticHandler
from bokeh.util.token import generate_jwt_token, generate_session_id
from panel.io.application import build_applications
from panel.io.server import DocHandler, WSHandler, get_static_routes
from tornado.httputil import HTTPServerRequest
from tornado.routing import PathMatches
from tornado.web import StaticFileHandler

_TOKEN = re.compile(r'(?<="token":")[^"]+')


def application(page: Callable[[], Any], title: str, origins: Sequence[str]) -> BokehTornado:
    """Serves what `page` returns at /, to browsers that are at one of these HOST:PORTs."""
    # A page is empty until its browser has connected.
    silence(EMPTY_LAYOUT)
    app = BokehTornado(
        build_applications({"/": page}, title=title, location=False),
        extra_websocket_origins=origins,
        extra_patterns=get_static_routes({}),
        use_index=False,
    )
    context = {"application_context": app.applications["/"], "bokeh_websocket_path": "/ws"}
    app.add_handlers(
        r".*",
        [
            (r"/", _CachedPage, context | {"pages": {}}),
            (r"/ws", _NoDelaySocket, context),
            (_TakesGzip(r"/static/(js/.*\.js)"), _BokehScript),
            (_TakesGzip(r"/static/extensions/(.*\.js)"), _PanelScript, {"root": extension_dirs}),
        ],
    )
    return app


class _CachedPage(DocHandler):
    """Serves one HTML page to all, since Panel would search every model class again for each.

    The page is empty until its websocket opens, and the browser gives that the link's query. So
    only the theme and the session's token differ between visitors.
    """

    def initialize(self, pages: dict[bool, str], **context: Any) -> None:
        super().initialize(**context)
        self._pages = pages
        self._dark = self.request.arguments.get("theme", [])[-1:] == [b"dark"]

    async def get(self, *args: Any, **kwargs: Any) -> None:
        if self._dark not in self._pages:
            await super().get(*args, **kwargs)  # type: ignore[misc]
            return
        app = self.application
        signing: dict[str, Any] = {"secret_key": app.secret_key, "signed": app.sign_sessions}
        token = generate_jwt_token(
            generate_session_id(**signing), expiration=app.session_token_expiration, **signing
        )
        self.set_header("Cache-Control", "no-store")
        super().write(_TOKEN.sub(token, self._pages[self._dark]))

    def write(self, chunk: Any) -> None:
        if isinstance(chunk, str) and _TOKEN.search(chunk):
            self._pages[self._dark] = chunk
        super().write(chunk)


class _NoDelaySocket(WSHandler):
    """A message is several small writes, which Nagle's algorithm would hold for 40 ms."""

    def open(self, *args: Any, **kwargs: Any) -> Any:
        self.set_nodelay(True)
        return super().open(*args, **kwargs)


class _TakesGzip(PathMatches):
    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        takes = "gzip" in request.headers.get("Accept-Encoding", "")
        return super().match(request) if takes else None


class _Compressed(StaticFileHandler):
    """Serves gzipped scripts. Tornado's `compress_response` would gzip them for each visitor."""

    @classmethod
    def get_content(cls, abspath: str, start: int | None = None, end: int | None = None) -> Any:
        return _compressed(abspath)[start:end]

    def get_content_size(self) -> int:
        assert self.absolute_path is not None
        return len(_compressed(self.absolute_path))

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Content-Encoding", "gzip")
        self.set_header("Vary", "Accept-Encoding")


class _BokehScript(_Compressed, StaticHandler):
    pass


class _PanelScript(_Compressed, MultiRootStaticHandler):
    pass


@cache
def _compressed(path: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)
