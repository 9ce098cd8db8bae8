"""Every setting, declared once. Each is a flag and an environment variable, and the flag wins."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

LOG_LEVELS = ("debug", "info", "warning", "error")


def whole_number(least: int, most: int = 10**9) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise ValueError(f"expected a whole number from {least} to {most}")
        return int(text)

    return parse


def parse_port(text: str) -> int | None:
    try:
        return None if text.lower() == "off" else whole_number(0, 65535)(text)
    except ValueError:
        raise ValueError("expected a port from 0 to 65535, or off") from None


def parse_switch(text: str) -> bool:
    if text.lower() not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ValueError("expected 1 or 0")
    return text.lower() in ("1", "true", "yes", "on")


def parse_log_level(text: str) -> str:
    if text.lower() not in LOG_LEVELS:
        raise ValueError(f"expected one of {', '.join(LOG_LEVELS)}")
    return text.lower()


def parse_names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _setting(default: T, parse: Callable[[str], Any], metavar: str, about: str) -> T:
    return field(default=default, metadata={"parse": parse, "metavar": metavar, "about": about})


def _port(default: int, listener: str) -> int | None:
    return _setting(default, parse_port, "PORT", f"port of {listener}; 0 picks a free one, off disables it")


def _number(default: int, about: str, least: int = 1) -> int:
    return _setting(default, whole_number(least), "N", about)


def _switch(about: str) -> bool:
    return _setting(False, parse_switch, "", about)


@dataclass(frozen=True)
class Settings:
    data_dir: Path = _setting(Path("data"), Path, "DIR", "folder that holds chess.db and secret.key")
    host: str = _setting("127.0.0.1", str, "ADDRESS", "address to listen on")
    web_host: str | None = _setting(None, str, "ADDRESS", "address for the web front alone (default: that of --host)")
    export_dir: Path | None = _setting(None, Path, "DIR", "keep the legacy server's files current in this folder")
    backup_dir: Path | None = _setting(None, Path, "DIR", "keep a backup of each of the last seven days in this folder")
    log_level: str = _setting("info", parse_log_level, "LEVEL", ", ".join(LOG_LEVELS))

    web_port: int | None = _port(8000, "the web front")
    classic_port: int | None = _port(6340, "the classic correspondence protocol")
    android_port: int | None = _port(46751, "the Android correspondence protocol")
    xml_port: int | None = _port(12345, "the XML protocol")
    ccp_port: int | None = _port(6343, "CCP")
    arena_port: int | None = _port(6344, "the arena protocol")

    tls: tuple[str, ...] = _setting((), parse_names, "LISTENERS", "listeners that speak TLS, as in web,arena")
    tls_cert: Path | None = _setting(None, Path, "FILE", "certificate chain in PEM form")
    tls_key: Path | None = _setting(None, Path, "FILE", "the certificate's private key in PEM form")

    no_signup: bool = _switch("only the operator can create accounts")
    private: bool = _switch("the web front shows nothing without a login")
    behind_proxy: bool = _switch("trust the X-Forwarded headers of one reverse proxy")
    public_metrics: bool = _switch("serve /metrics beyond loopback")
    no_gps: bool = _switch("turn off the XML protocol's GPS commands")
    xml_legacy_client: bool = _switch("suit the XML protocol's original client")
    mixed_pairing: bool = _switch("CCP clients and arena bots share one queue")
    engine: str | None = _setting(
        None, str, "COMMAND", "UCI engine to play and review, or off (default: Stockfish, if found)"
    )
    ccp_max_games: int = _number(256, "CCP games at once")
    arena_movetime: int = _number(5000, "milliseconds for each arena move")
    arena_margin: int = _number(100, "milliseconds allowed on top of the move time", least=0)

    max_connections: int = _number(10_000, "connections in all")
    max_connections_per_address: int = _number(256, "connections from one address")
    limit_loopback: bool = _switch("apply the limits for each address to loopback too")
    login_timeout: int = _number(30, "seconds to log in or finish a message on XML, arena and web")
    idle_timeout: int = _number(600, "seconds a correspondence connection may stay without ever logging in")
    max_queued_kib: int = _number(256, "output waiting for one connection, in KiB", least=32)
    max_unjoined_games: int = _number(100, "unjoined games and invitations for each account")
    signups_per_hour: int = _number(100, "sign-ups from one address")
    chats_per_minute: int = _number(120, "chat messages from one account")
    relays_per_minute: int = _number(600, "XML extension messages from one account")
    max_import_mib: int = _number(256, "size of one imported file, in MiB")

    def host_of(self, listener: str) -> str:
        return self.web_host if listener == "web" and self.web_host is not None else self.host

    def port_of(self, listener: str) -> int | None:
        port: int | None = getattr(self, f"{listener}_port")
        return port
