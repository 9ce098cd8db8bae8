"""One request to the API: who makes it, and its fields however they were sent."""

import json
from functools import cached_property
from typing import Any

from werkzeug.exceptions import BadRequest, Unauthorized
from werkzeug.wrappers import Request

from chesssrv import limits
from chesssrv.core.accounts.account import Account
from chesssrv.core.accounts.tokens import Bearer
from chesssrv.core.core import Core
from chesssrv.net.addresses import Peer
from chesssrv.web.lichess import users
from chesssrv.web.lichess.users import VIA
from chesssrv.web.request_context import peer_of

_TRUE = ("true", "yes", "1", "on")


class ApiRequest(Request):
    max_content_length = limits.WEB_BODY_BYTES

    def __init__(self, core: Core, environ: dict[str, Any]) -> None:
        super().__init__(environ, populate_request=False)
        self.core = core

    @property
    def peer(self) -> Peer:
        return peer_of(VIA, self.environ)

    @cached_property
    def bearer(self) -> Bearer:
        """Whose token the request has. A cookie never counts here, so these routes need no CSRF token."""
        scheme, _, token = self.environ.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            raise Unauthorized("Send a token, as Authorization: Bearer TOKEN.")
        if (bearer := self.core.tokens.bearer(token.strip())) is None:
            self.core.logins.count_bad_token(self.peer)
            raise Unauthorized("No such token.")
        self.core.presence.note_browsing(bearer.account.id, users.VARIANTS)
        return bearer

    def require_token(self) -> Bearer:
        """Raises `Unauthorized` unless the request has a valid token."""
        return self.bearer

    @property
    def account(self) -> Account:
        return self.bearer.account

    @property
    def site(self) -> str:
        return self.host_url.rstrip("/")

    def text(self, name: str, default: str = "") -> str:
        value = self._fields.get(name)
        return default if value is None or value == "" else str(value)

    def flag(self, name: str, default: bool = False) -> bool:
        return self.text(name, str(default)).lower() in _TRUE

    def number(self, name: str, default: float | None = None) -> float | None:
        try:
            number = float(self.text(name)) if self.text(name) else default
        except ValueError:
            number = -1
        if number is not None and not 0 <= number < 1e9:
            raise BadRequest(f"{name} must be a number, and not negative.")
        return number

    @cached_property
    def _fields(self) -> dict[str, object]:
        fields: dict[str, object] = dict(self.args.items()) if self.query_string else {}
        if self.environ["CONTENT_LENGTH"] == "0":
            return fields
        if not self.is_json:
            return fields | dict(self.form.items())
        try:
            body = json.loads(self.get_data()) or {}
            nested = {f"clock.{name}": value for name, value in (body.get("clock") or {}).items()}
            return {**fields, **body, **nested}
        except (ValueError, AttributeError, RecursionError):
            raise BadRequest("The body is not a JSON object.") from None
