"""Who is logged in, by the session cookie, and the checks that every request passes."""

import hmac
import secrets
from collections.abc import Mapping
from typing import Any, NoReturn
from urllib.parse import quote, unquote, urlsplit

from flask import abort, current_app, flash, g, redirect, request, session, url_for
from werkzeug import Response

from chesssrv.core.accounts.account import Account
from chesssrv.web.request_context import BROWSER, body_limit, core

_ALWAYS_PUBLIC = {"static", "auth.login", "auth.signup", "auth.setup", "monitoring.health", "monitoring.metrics"}
_FOR_PROGRAMS = ("/api/", "/events", "/socket")


def limit_body() -> None:
    request.max_content_length = request.max_form_memory_size = body_limit(request.path)


def admit() -> None:
    """Before every request: find the account, check a form's CSRF token, and keep a private site private."""
    g.account = None
    if request.endpoint == "static":
        return
    account = account_in(session)
    if account and (account.uid, account.revision) == (session["uid"], session["revision"]) and not account.is_disabled:
        g.account = account
        core().presence.note_browsing(account.id, BROWSER.variants)
    if request.method == "POST" and request.endpoint is not None:
        sent, expected = request.form.get("csrf", "").encode(), session.get("csrf", "").encode()
        if not expected or not hmac.compare_digest(sent, expected):
            _refuse_stale_form()
        g.is_form_valid = True
    if core().settings.private and request.endpoint not in _ALWAYS_PUBLIC:
        require_account()


def account_in(cookie: Mapping[str, Any]) -> Account | None:
    """Return the account that a cookie names, whether or not that still logs it in."""
    return core().accounts.with_id(cookie["account"]) if "account" in cookie else None


def current_account() -> Account | None:
    account: Account | None = g.get("account")
    return account


def require_account(*, or_guest: bool = False) -> Account:
    """Return the visitor's account. Anyone without one is sent to log in."""
    account = current_account()
    if account is None or (account.is_guest and not or_guest):
        if wants_json():
            abort(401, "Log in first.")
        destination = own_address() if request.method == "GET" else None
        abort(redirect(url_for("auth.login", next=destination), 303))
    return account


def own_address() -> str:
    """Return this page's path and query. Flask's own forms are decoded, and lose a `?`, `#` or `%` in the path."""
    return f"{quote(request.path)}?{request.query_string.decode()}".removesuffix("?")


def wants_json() -> bool:
    return request.path.startswith(_FOR_PROGRAMS) or request.accept_mimetypes.best == "application/json"


def csrf_token() -> str:
    if "csrf" not in session:
        _renew_csrf_token()
    return str(session["csrf"])


def remember(account: Account) -> None:
    """Log this browser in."""
    if (earlier := current_account()) is not None and earlier.id != account.id:
        forget()
    _renew_csrf_token()
    session.permanent = True
    session.setdefault("login", secrets.token_urlsafe(12))
    session.update(account=account.id, uid=account.uid, revision=account.revision)


def login_id() -> str | None:
    """Return what all the tabs of one browser have in common, until it logs out."""
    login: str | None = session.get("login")
    return login


def forget() -> None:
    """Log this browser out, and close its live connections."""
    if (account := current_account()) is not None:
        core().presence.log_out(account.id, session["login"])
    session.clear()
    _renew_csrf_token()


def go_on(default: str) -> Response:
    """Redirect to where the visitor was heading, if that is on this site."""
    target = request.values.get("next", "")
    is_local = target.startswith("/") and target.isprintable() and "\\" not in target and target[1:2] != "/"
    return redirect(target if is_local else default, 303)


def _renew_csrf_token() -> None:
    """Set a new token in the same cookie as a login or logout, or each tab would then make up its own."""
    session["csrf"] = secrets.token_urlsafe(24)


def _refuse_stale_form() -> NoReturn:
    """Send a browser back to a fresh copy of its form. To reload an error page would only post the old one again."""
    if wants_json():
        abort(403, "This page is from before a login or logout, or cookies are blocked. Reload it and try again.")
    referrer = request.referrer or ""
    # Without a cookie there is nowhere to keep the message, and the form would come back without a word.
    if "csrf" not in session or not referrer.startswith(request.host_url):
        abort(403, "That form has expired, or cookies are blocked. Open its page afresh and try again.")
    flash("That page was from before a login or logout, so nothing was done. Please try again.", "error")
    can_be_opened = current_app.url_map.bind("").test(unquote(urlsplit(referrer).path), "GET")
    abort(redirect(referrer if can_be_opened else url_for("lobby.home"), 303))
