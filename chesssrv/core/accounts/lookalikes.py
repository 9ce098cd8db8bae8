"""Finding names that look alike, so that nobody can pass for someone else."""

import unicodedata
from functools import lru_cache
from typing import Literal

from anyascii import anyascii

from chesssrv import limits
from chesssrv.core.accounts.names import visible
from chesssrv.store import accounts as rows
from chesssrv.store.database import Store
from chesssrv.workers.pacing import yield_to_threads
from chesssrv.workers.threads import in_thread

_AT_A_TIME = 200


def folded(name: str) -> str:
    """Return the name without the differences that people do not mean: case, spacing, form and what is invisible."""
    return "".join(unicodedata.normalize("NFKC", _normalised(name, "NFKC").casefold()).split())


def without_accents(name: str) -> str:
    """As `folded`, and with plain letters, apostrophes and hyphens, as on a keyboard that has no others."""
    plain = []
    # The acute accent is often typed for an apostrophe, and folding would turn it into a space and a mark.
    for character in unicodedata.normalize("NFD", folded(name.replace("\u00b4", "'").replace("`", "'"))):
        category = unicodedata.category(character)
        if "\u0300" <= character <= "\u036f":
            continue
        is_latin = unicodedata.name(character, "").startswith("LATIN")
        plain.append(anyascii(character) if is_latin or category in ("Pd", "Pi", "Pf", "Lm") else character)
    return "".join(plain)


def lookalike_keys(name: str) -> set[str]:
    """Return keys such that two names look alike if they share one. `Ian` shares one with `ian`, and one with `lan`."""
    return {_skeleton(folded(name)), _skeleton(folded(_skeleton(_normalised(name, "NFKC"))))}


def could_pass_for(name: str, other: str) -> bool:
    """Whether two names look alike, even if accents and punctuation tell them apart."""
    return bool(_loose_keys(name) & _loose_keys(other))


def _loose_keys(name: str) -> set[str]:
    letters = "".join(filter(str.isalnum, _normalised(name, "NFKD")))
    return lookalike_keys(letters or name)


def _normalised(name: str, form: Literal["NFKC", "NFKD"]) -> str:
    # A run of accents takes quadratic time, and what is typed for a name may be far longer than any name.
    return unicodedata.normalize(form, visible(name[: 4 * limits.NAME_CHARACTERS]))


def _skeleton(text: str) -> str:
    return "".join(map(_prototype, unicodedata.normalize("NFD", text)))


@lru_cache(maxsize=4096)
def _prototype(character: str) -> str:
    """Return what the character is confusable with. Unicode's data lists each pair in both directions."""
    # Its tables take megabytes, and many servers never see a sign-up.
    from confusable_homoglyphs.confusables import confusables_data

    others = [one["c"].strip("\u200e") for one in confusables_data.get(character, ())]
    if len(others) != 1:
        return character
    is_pair = len(confusables_data.get(others[0], ())) == 1 and len(others[0]) == 1
    return str(min(character, others[0]) if is_pair else others[0])


def _index_keys(name: str) -> set[int]:
    return {hash(key) for key in (*lookalike_keys(name), without_accents(name))}


class NameIndex:
    """Account IDs by look-alike key and plain spelling. Old names stay in it, so callers check the present one."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._ids: dict[int, tuple[int, ...]] = {}
        self._newest = 0

    def add(self, account_id: int, name: str) -> None:
        for key in _index_keys(name):
            self._ids[key] = (*self._ids.get(key, ()), account_id)

    def candidates(self, name: str) -> set[int]:
        if not self._newest:
            in_thread(lookalike_keys, "load the tables")
        while newcomers := rows.names_after(self._store, self._newest, _AT_A_TIME):
            for account_id, new_name in newcomers:
                self.add(account_id, new_name)
            self._newest = newcomers[-1][0]
            if len(newcomers) == _AT_A_TIME:
                yield_to_threads()
        return {account_id for key in _index_keys(name) for account_id in self._ids.get(key, ())}
