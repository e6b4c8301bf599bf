"""The HTTP side of the fake services: a loopback server, a log of requests, and planned faults."""

import json
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit


class Request(NamedTuple):
    path: str
    query: dict
    headers: dict

    def get(self, name, default=None):
        return self.query.get(name, [default])[0]


@dataclass
class Reply(Exception):
    """An answer. A handler may also raise it."""

    status: int = 200
    body: object = field(default_factory=dict)
    headers: dict = field(default_factory=dict)
    delay: float = 0
    cut: bool = False  # Hang up halfway through the body.
    drip: float = 0  # Seconds between its bytes.


class FakeServer:
    """Subclasses give `answer(request) -> Reply`."""

    def __init__(self):
        self.requests = []
        self._faults = []
        self._lock = threading.Lock()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.fake = self
        self._server.handle_error = lambda *ignored: None  # Killed clients reset their sockets.
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def fail(self, where, reply, times=1, after=0):
        """Give `reply` to `times` requests whose path holds `where`, once `after` have passed.

        `reply` may be a function of the request; if that returns None, the real answer is given.
        """
        self._faults.append({"where": where, "reply": reply, "times": times, "after": after})

    def heal(self):
        self._faults.clear()

    def asked(self, where):
        return [request for request in self.requests if where in request.path]

    def reply_to(self, request):
        with self._lock:
            self.requests.append(request)
            try:
                return self._fault(request) or self.answer(request)
            except Reply as reply:
                return reply

    def _fault(self, request):
        for fault in self._faults:
            if fault["where"] not in request.path or not fault["times"]:
                continue
            if fault["after"]:
                fault["after"] -= 1
                continue
            fault["times"] -= 1
            reply = fault["reply"]
            if reply := reply(request) if callable(reply) else reply:
                return reply
        return None


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        url = urlsplit(self.path)
        reply = self.server.fake.reply_to(
            Request(url.path, parse_qs(url.query), dict(self.headers))
        )
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        time.sleep(reply.delay)
        self.send_response(reply.status)
        for name, value in ({"Content-Length": len(body)} | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        if reply.cut:
            body, self.close_connection = body[: len(body) // 2], True
        for piece in [body[i : i + 1] for i in range(len(body))] if reply.drip else [body]:
            self.wfile.write(piece)
            time.sleep(reply.drip)

    def log_message(self, *ignored):
        pass
