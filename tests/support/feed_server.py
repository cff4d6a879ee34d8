"""A publisher's web server on loopback, which can misbehave."""

import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class FeedServer:
    """Serves `body`, with the `validator` ETag, Last-Modified or none. A `fault` spoils every answer."""

    def __init__(self, body=b"", fault=None):
        self.body, self.validator, self.fault = body, "ETag", fault
        self.statuses = []
        self._closing = threading.Event()
        feed = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                feed._answer(self)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/feed.csv"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def _answer(self, request):
        if self.fault == "silence":
            self.statuses.append(None)
            self._closing.wait()
            return
        body, checksum = self.body, zlib.crc32(self.body)
        mark, asked = {
            "ETag": (f'"{checksum}"', "If-None-Match"),
            "Last-Modified": (request.date_time_string(checksum // 4), "If-Modified-Since"),
            None: (None, ""),
        }[self.validator]
        status = 304 if mark and not self.fault and request.headers.get(asked) == mark else 200
        if self.fault in ("error", "error page"):
            status, body = 503 if self.fault == "error" else 200, b"<!DOCTYPE html><p>Back soon, sorry"

        self.statuses.append(status)
        request.send_response(status)
        if mark:
            request.send_header(self.validator, mark)
        if status != 304 and self.fault != "cut without length":
            request.send_header("Content-Length", str(len(body)))
        request.end_headers()
        if status != 304:
            request.wfile.write(body[:-2] if self.fault in ("cut", "cut without length") else body)
