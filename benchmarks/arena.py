"""Arena bots. They cannot choose their opponents, so all of them follow one tree of known games."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from time import perf_counter

from benchmarks.games import Line
from benchmarks.hosts import PASSWORD, Host
from benchmarks.loop import Link, Script, Steps, WrongReply
from benchmarks.tables import Counts
from chesssrv.protocols.arena_codec import encode


@dataclass
class Node:
    choices: list[str] = field(default_factory=list)
    """One for each game that passes through, so that every game is as likely."""
    children: dict[str, "Node"] = field(default_factory=dict)


@dataclass
class ArenaCounts(Counts):
    timeouts: int = 0


def tree_of(lines: Sequence[Line]) -> Node:
    root = Node()
    for line in lines:
        node = root
        for uci in line.moves:
            node.choices.append(uci)
            node = node.children.setdefault(uci, Node())
    return root


def receive(link: Link) -> Steps[str]:
    while len(link.buffer) < 2 or len(link.buffer) < (end := 2 + int.from_bytes(link.buffer[:2])):
        yield link
    body, link.buffer = link.buffer[2:end], link.buffer[end:]
    return body.decode()


def log_in(host: Host, name: str) -> Steps[tuple[Link, str]]:
    """Return the connection and its role."""
    while True:
        link = host.loop.connect(host.ports["arena"])
        link.send(encode("LOGIN", name, PASSWORD))
        kind, _, role = (yield from receive(link)).partition(":")
        if kind == "LOGIN/SUCCESS":
            return link, role
        # The server may see this connection before it sees the last one close.
        if role != "User already logged in":
            raise WrongReply(role)
        host.loop.disconnect(link)


def bot(host: Host, name: str, tree: Node, counts: ArenaCounts, interval: float = 0) -> Script:
    chooser = random.Random(name)
    while True:
        link, role = yield from log_in(host, name)
        if not (message := (yield from receive(link))).startswith("START:"):
            raise WrongReply(message)
        node, is_own_turn = tree, role == "P1"
        while node.choices or not is_own_turn:
            expected = node.choices
            if is_own_turn:
                if interval:
                    yield perf_counter() + interval
                expected = [chooser.choice(node.choices)]
                link.send(_move_message(expected[0]))
                counts.moves += 1
            kind, _, arguments = (yield from receive(link)).partition(":")
            *verdict, white_move, black_move = arguments.split(",")
            if kind == "END" and verdict[1].startswith("timeout"):
                counts.timeouts += role == "P1"
            elif (white_move or black_move) not in (expected or [""]):
                raise WrongReply(f"{kind}:{arguments}")
            if kind == "END":
                break
            node, is_own_turn = node.children[white_move or black_move], not is_own_turn
        counts.games += role == "P1"
        host.loop.disconnect(link)


@cache
def _move_message(uci: str) -> bytes:
    return encode("MOVE", uci)
