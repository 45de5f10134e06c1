import re

from bokeh.server.server import BaseServer
from bokeh.util.token import get_session_id
from tornado.httpclient import AsyncHTTPClient
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.testing import bind_unused_port

from rou_explorer.palette import Look
from rou_explorer.visit import open_page
from rou_explorer.web import application


def test_the_page_is_made_once_for_each_theme_and_each_visitor_has_a_session(run_async):
    made = []

    async def fetch(queries):
        listening, port = bind_unused_port()
        app = application(lambda: made.append(None) or open_page(), "Title", [])
        server = BaseServer(IOLoop.current(), app, http := HTTPServer(app))
        http.add_socket(listening)
        server.start()
        try:
            client = AsyncHTTPClient()
            return [await client.fetch(f"http://127.0.0.1:{port}/?{each}") for each in queries]
        finally:
            server.stop()

    answers = run_async(fetch(["target=gamma", "theme=dark", "r=1", "r=1&theme=dark", ""]))
    pages = [answer.body.decode() for answer in answers]
    sessions = {get_session_id(re.search(r'"token":"([^"]+)"', page)[1]) for page in pages}
    assert (len(made), len(sessions)) == (2, 5)
    dark = f"background: {Look(dark=True).colour('page')}"
    assert [dark in page for page in pages] == [False, True, False, True, False]
    assert {answer.headers["Cache-Control"] for answer in answers} == {"no-store"}
