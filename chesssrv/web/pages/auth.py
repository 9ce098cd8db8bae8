"""Signing up, logging in and out, changing a password, preferences, and API tokens."""

from collections.abc import Callable

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chesssrv import errors
from chesssrv.core.accounts.account import Account
from chesssrv.core.admin.accounts import AccountAdmin
from chesssrv.errors import Failure
from chesssrv.web import access
from chesssrv.web.display import status_of
from chesssrv.web.request_context import core, peer

blueprint = Blueprint("auth", __name__)

_SWITCHES = {
    "always_queen": "Always promote to a queen",
    "confirm_moves": "Confirm each move",
    "show_legal_moves": "Show legal moves",
    "show_online": "List me among those online",
}


@blueprint.route("/login", methods=["GET", "POST"])
def login() -> ResponseReturnValue:
    return _form("login.html", lambda: _check(core().accounts.resolve_name(_field("name").strip()), _field("password")))


@blueprint.route("/signup", methods=["GET", "POST"])
def signup() -> ResponseReturnValue:
    if core().settings.no_signup:
        abort(403, errors.SignupClosed.message)
    if (account := access.current_account()) is not None and not account.is_guest:
        flash(f"You are logged in as {account.name}. To make another account, log out first.")
        return access.go_on(url_for("lobby.home"))
    return _form("signup.html", _sign_up)


@blueprint.route("/setup/<code>", methods=["GET", "POST"])
def setup(code: str) -> ResponseReturnValue:
    """Make the first organiser, of a new account or of one whose password is given."""

    def make_organiser() -> Account:
        accounts = core().accounts
        # This may be a new name, which an accent is enough to tell from an old one.
        name = accounts.resolve_name(_field("name").strip(), ignore_accents=False)
        with core().setup_code.redeeming(code):
            if accounts.find(name) is None:
                accounts.check_not_lookalike(name)
                accounts.create(name, _field("password"))
            account = _check(name, _field("password"))
            AccountAdmin(core(), account).promote(account, "by the server's one-time link")
        return account

    core().setup_code.check(code)
    return _form("setup.html", make_organiser, "organiser.dashboard.home")


@blueprint.route("/password", methods=["GET", "POST"])
def password() -> ResponseReturnValue:
    name = access.require_account().name

    def change() -> Account:
        _check(name, _field("current"))
        account = core().accounts.set_password(name, _field("password"))
        flash("Your password is changed, and your other connections are closed.")
        return account

    return _form("password.html", change)


@blueprint.route("/settings", methods=["GET", "POST"])
def settings() -> ResponseReturnValue:
    account, tokens = access.require_account(), core().tokens
    made = tokens.make(account, _field("label").strip()) if request.method == "POST" else None
    blocked = core().blocks.blocked_names(account)
    return render_template(
        "settings.html", tokens=tokens.of_account(account), made=made, blocked=blocked, switches=_SWITCHES
    )


@blueprint.post("/settings/preferences")
def save_preferences() -> ResponseReturnValue:
    ticked = {name: name in request.form for name in _SWITCHES}
    core().preferences.change(access.require_account(), **ticked)
    flash("Your preferences are saved.")
    return redirect(url_for(".settings"), 303)


@blueprint.post("/settings/bot")
def mark_as_bot() -> ResponseReturnValue:
    is_bot = not _field("undo")
    core().accounts.set_roles(access.require_account(), is_bot=is_bot)
    flash("This account is now a bot." if is_bot else "This account is no longer a bot.")
    return redirect(url_for(".settings"), 303)


@blueprint.post("/settings/revoke")
def revoke() -> ResponseReturnValue:
    account = access.require_account()
    core().presence.log_out(account.id, core().tokens.revoke(account, request.form.get("token", type=int)))
    return redirect(url_for(".settings"), 303)


@blueprint.post("/logout")
def logout() -> ResponseReturnValue:
    access.forget()
    return redirect(url_for("lobby.home"), 303)


def _form(template: str, submit: Callable[[], Account], then: str = "lobby.home") -> ResponseReturnValue:
    if request.method != "POST":
        return render_template(template)
    try:
        account = submit()
        if (guest := _guest()) is not None and guest.id != account.id:
            # Logging in must work while the disk is full.
            try:
                core().merge_guest(guest, account)
            except errors.NotSaved:
                flash("You are logged in, but the server could not keep your games as a guest.", "error")
        access.remember(account)
    except Failure as failure:
        return render_template(template, error=failure), status_of(failure)
    return access.go_on(url_for(then))


def _sign_up() -> Account:
    name, guest = _field("name").strip(), _guest()
    with core().accounts.reserving_name(name):
        account = core().logins.sign_up(peer(), name, _field("password"), guest=guest)
    if guest is not None:
        core().follow_new_name(guest, name)
    return account


def _guest() -> Account | None:
    account = access.current_account()
    return account if account and account.is_guest else None


def _check(name: str, password: str) -> Account:
    try:
        return core().logins.with_password(peer(), name, password)
    except errors.NoSuchAccount:
        raise errors.WrongPassword from None


def _field(name: str) -> str:
    return request.form.get(name, "")
