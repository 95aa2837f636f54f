"""A stand-in for an Overpass server, on this machine alone."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs


@contextmanager
def overpass_server(body, status=200, *, hangs=False, moved=0):
    """Gives its address, and a list of the queries that it has had. `moved` is a redirect's status."""
    queries, released = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            queries.append(parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"][0])
            released.wait(30 if hangs else 0)
            with suppress(OSError):
                is_moved = moved and self.path != "/new"
                self.send_response(moved if is_moved else status)
                self.send_header("Location", "/new")
                self.end_headers()
                self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/api/interpreter", queries
        finally:
            released.set()
            server.shutdown()
            thread.join()
