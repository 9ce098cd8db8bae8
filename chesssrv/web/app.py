"""The Flask application: its pages, its headers, and how it shows errors."""

import logging
import re
from datetime import timedelta

from flask import Flask, jsonify, redirect, render_template, request
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from werkzeug import Response
from werkzeug.exceptions import HTTPException, NotFound

from chesssrv.errors import Failure
from chesssrv.web import access, assets, display
from chesssrv.web.api import games as games_api
from chesssrv.web.api import monitoring
from chesssrv.web.lichess.api import LichessApi
from chesssrv.web.live import routes as live
from chesssrv.web.organiser import routes as organiser
from chesssrv.web.pages import auth, blocks, games, lobby, players, review, tournaments
from chesssrv.web.proxy_headers import check_headers
from chesssrv.web.repeated_posts import RepeatedPosts
from chesssrv.web.request_context import Site, peer

log = logging.getLogger(__name__)

_HEADERS = {"X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin"}
# chessground's stylesheets hold their images as data URLs.
_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
# A policy has no way to name any other host, such as an IPv6 address.
_POLICY_HOST = re.compile(r"[A-Za-z0-9.-]+(:[0-9]+)?")
_OWN_WORDS = {
    404: "There is no page at this address. Check it for a slip, or start again from the home page.",
    405: "This address only takes a form, or takes none. Go back, and use the page's own button.",
    413: "That is more than the server takes at once. Go back, and send less.",
}


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def create_app(site: Site) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["chesssrv"] = site
    app.session_interface = _Sessions()
    app.config.update(
        SECRET_KEY=site.core.key.derive("web sessions"),
        SESSION_COOKIE_NAME="chesssrv",
        SESSION_COOKIE_SAMESITE="Lax",
        # Otherwise a slow response could bring back a login that has just been ended.
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(days=30),
    )
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals.update(display.TEMPLATE_HELPERS, settings=site.core.settings)
    assets.serve_from(app)
    app.before_request(access.limit_body)
    # Before the check of a form's token, which the first of two posts may have renewed.
    RepeatedPosts(app, site.core.time)
    app.before_request(access.admit)
    app.after_request(_add_headers)
    app.register_error_handler(Exception, _explain)
    for module in (games_api, monitoring, live, auth, blocks, games, lobby, players, review, tournaments, organiser):
        app.register_blueprint(module.blueprint)
    guarded = check_headers(LichessApi(site.core, app.wsgi_app), behind_proxy=site.core.settings.behind_proxy)
    app.wsgi_app = guarded  # type: ignore[method-assign,assignment]
    return app


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers["Content-Security-Policy"] = _policy_for(request.host)
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _policy_for(host: str) -> str:
    """Name the page's socket, which Safari 15 does not count as 'self'. A proxy may not tell which scheme it has."""
    if not _POLICY_HOST.fullmatch(host):
        return _POLICY
    return f"{_POLICY}; connect-src 'self' ws://{host} wss://{host}"


def _explain(error: Exception) -> ResponseReturnValue:
    if isinstance(error, NotFound) and (page := games.page_for_short_link()) is not None:
        return redirect(page)
    headers = []
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description
        if message == type(error).description:
            message = _OWN_WORDS.get(status, message)
        headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
    elif isinstance(error, Failure):
        status, message = display.status_of(error), str(error)
    else:
        log.error("%s: %s failed", peer(), request.endpoint, exc_info=error)
        status, message = 500, "Something went wrong on the server. It has been logged."
    if access.wants_json():
        return jsonify(error=message), status, headers
    return render_template("error.html", status=status, message=message), status, headers
