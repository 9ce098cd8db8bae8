"""The web front over plain HTTP, for tests that need no browser."""

import html
import http.client
import json
import re
from dataclasses import dataclass
from urllib.parse import unquote, urlencode

from wsproto import ConnectionType, WSConnection, events

from tests.support.clients import connect


@dataclass
class Page:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def words(self):
        """What a person would read."""
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.text)).split())

    def field(self, name):
        return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', self.text)[1])


class Stream:
    def __init__(self, response):
        self._response = response

    def next(self, wanted):
        """Skip to the next event with this name, and return its data."""
        name = None
        while line := self._response.readline().decode():
            if line.startswith("event: "):
                name = line.split()[1]
            elif line.startswith("data: ") and name == wanted:
                return json.loads(line[6:])
        raise EOFError

    def until(self, wanted, condition):
        while not condition(data := self.next(wanted)):
            pass
        return data


class Refused(Exception):
    pass


class Socket(Stream):
    def __init__(self, sock, request):
        self._socket, self._wire = sock, WSConnection(ConnectionType.CLIENT)
        self._events = self._read()
        self.send_event(request)
        if isinstance(answer := next(self._events), events.RejectConnection):
            sock.close()
            raise Refused(answer.status_code)

    def send(self, **fields):
        self.send_event(events.TextMessage(json.dumps(fields)))

    def send_event(self, event):
        self._socket.sendall(self._wire.send(event))

    def next(self, wanted):
        return next(data for name, data in (json.loads(event.data) for event in self._events) if name == wanted)

    def close_code(self):
        return next(event.code for event in self._events if isinstance(event, events.CloseConnection))

    def close(self):
        self._socket.close()

    def _read(self):
        while data := self._socket.recv(65536):
            self._wire.receive_data(data)
            yield from self._wire.events()
        raise EOFError


class Web:
    def __init__(self, port, **options):
        self.cookie = self.csrf = ""
        self.port, self._options = port, options
        self._streams = []

    def get(self, path, **headers):
        return self._page("GET", path, None, headers)

    def post(self, path, headers=(), **form):
        self.csrf = self.csrf or self.get("/login").field("csrf")
        headers = {"Content-Type": "application/x-www-form-urlencoded", **dict(headers)}
        return self._page("POST", path, urlencode({"csrf": self.csrf} | form, doseq=True), headers)

    def log_in(self, name, password=None, path="/login"):
        page = self.post(path, name=name, password=password or f"{name}-pw")
        assert page.status == 303, page.words
        self.csrf = ""

    def new_game(self, **form):
        return self.game_id(self.post("/new", **{"kind": "open"} | form))

    def join(self, game_id):
        assert self.game_id(self.post("/game/join", game=game_id)) == game_id

    def take_on(self):
        return self.game_id(self.post("/take-on", ticket=self.get("/").field("ticket")))

    def state(self, game_id):
        """What the game's page is drawn from."""
        return json.loads(html.unescape(re.search("data-state='(.*?)'", self.get(f"/games/{game_id}").text)[1]))

    def act(self, game_id, action, text=""):
        """Return the error, or None."""
        return self.post(f"/game/{action}", {"Accept": "application/json"}, game=game_id, text=text).json["error"]

    def events(self, **query):
        response = self._request("GET", f"/events?{urlencode(query)}", None, {})
        self._streams.append(response)
        assert response.status == 200
        return Stream(response)

    def socket(self, origin="http://localhost", **query):
        headers = [(b"Origin", origin.encode()), (b"Cookie", self.cookie.encode() or b"none=1")]
        request = events.Request("localhost", f"/socket?{urlencode(query)}", extra_headers=headers)
        self._streams.append(Socket(connect(self.port, **self._options), request))
        return self._streams[-1]

    def close(self):
        for response in self._streams:
            response.close()

    def game_id(self, page):
        assert page.status == 303, page.words
        return unquote(page.headers["Location"].removeprefix("/games/"))

    def _request(self, method, path, body, headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        connection.sock = connect(self.port, **self._options)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, path, body, {"Cookie": self.cookie, "Connection": "close", **headers})
        return connection.getresponse()

    def _page(self, method, path, body, headers):
        with self._request(method, path, body, headers) as response:
            self.cookie = response.headers.get("Set-Cookie", self.cookie).split(";")[0]
            return Page(response.status, response.headers, response.read())
