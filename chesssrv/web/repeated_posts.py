"""A form that is posted twice, by a double click or a reload, acts once. The repeat gets the first one's answer.

Each page has a random key, which all its forms carry. So the same fields from the same page are a repeat, and the same
fields from a new page are a new wish. A post without a key, as a program's is, is never taken for a repeat.
"""

import copy
import hashlib
import re
import secrets
from dataclasses import dataclass
from typing import Any

from cachetools import TTLCache
from flask import Flask, Response, g, request, session
from gevent.event import Event

from chesssrv import limits
from chesssrv.timekeeper import Timekeeper
from chesssrv.web import access

KEY_FIELD = "page_key"

_KEY = re.compile(r"[\w-]{16}", re.ASCII)
_KEPT_SECONDS = 300
_KEPT_BYTES = 32 * limits.MIB
_BYTES_BESIDE_A_BODY = 2 * limits.KIB


@dataclass(frozen=True)
class _Answer:
    body: bytes
    status: int
    headers: list[tuple[str, str]]
    session: dict[str, Any]
    """The cookie's contents after the post. A browser that has given up the first answer never got them."""
    rights: object


class RepeatedPosts:
    def __init__(self, app: Flask, time: Timekeeper) -> None:
        self._under_way: dict[bytes, Event] = {}
        self._answers: TTLCache[bytes, _Answer] = TTLCache(_KEPT_BYTES, _KEPT_SECONDS, time.now, _size_of)
        app.before_request(self._answer_repeat)
        app.after_request(self._keep_answer)
        app.teardown_request(self._release_repeats)
        app.jinja_env.globals.update(page_key=page_key)

    def _answer_repeat(self) -> Response | None:
        if request.method != "POST" or request.endpoint is None or not request.form.get(KEY_FIELD):
            return None
        digest = _digest_of_post()
        while (first := self._under_way.get(digest)) is not None:
            first.wait()
        if (answer := self._answers.get(digest)) is None:
            self._under_way[digest], g.post_digest = Event(), digest
            return None
        # Only the same browser, with its cookie from before or after the first post. A logout renews the token.
        if session.get("csrf") not in (request.form["csrf"], answer.session["csrf"]):
            return None
        # Nor once the account has been disabled, demoted or given another password.
        if _rights_in(answer.session) != answer.rights:
            return None
        session.clear()
        session.update(copy.deepcopy(answer.session))
        return Response(answer.body, answer.status, answer.headers)

    def _keep_answer(self, response: Response) -> Response:
        """An error has changed nothing, and may be worth trying again. A download may be too large to keep."""
        is_worth_keeping = response.status_code < 400 and "Content-Disposition" not in response.headers
        if "post_digest" in g and g.get("is_form_valid") and is_worth_keeping:
            headers, cookie = list(response.headers.items()), copy.deepcopy(dict(session))
            answer = _Answer(response.get_data(), response.status_code, headers, cookie, _rights_in(cookie))
            self._answers[g.post_digest] = answer
        return response

    def _release_repeats(self, error: BaseException | None) -> None:
        if "post_digest" in g:
            self._under_way.pop(g.post_digest).set()


def page_key() -> str:
    """Return this page's key. A page that fetches itself again sends its own, so that its forms stay the same."""
    if "page_key" not in g:
        sent = request.headers.get("Page-Key", "")
        g.page_key = sent if _KEY.fullmatch(sent) else secrets.token_urlsafe(12)
    return str(g.page_key)


def _rights_in(cookie: dict[str, Any]) -> object:
    account = access.account_in(cookie)
    return account and (account.uid, account.revision, account.is_disabled, account.is_organiser)


def _digest_of_post() -> bytes:
    digest = hashlib.sha256(repr((request.full_path, list(request.form.items(multi=True)))).encode())
    for _, file in request.files.items(multi=True):
        digest.update(repr(file.filename).encode() + file.read())
        file.seek(0)
    return digest.digest()


def _size_of(answer: _Answer) -> int:
    return len(answer.body) + _BYTES_BESIDE_A_BODY
