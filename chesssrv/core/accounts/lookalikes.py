"""Finding names that look alike, so that nobody can pass for someone else."""

import unicodedata
from functools import lru_cache

from chesssrv.store import accounts as rows
from chesssrv.store.database import Store
from chesssrv.workers.pacing import yield_to_threads
from chesssrv.workers.threads import in_thread

_AT_A_TIME = 200


def folded(name: str) -> str:
    """Return the name without the differences that people do not mean: case, spacing and Unicode form."""
    return "".join(unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold()).split())


def lookalike_keys(name: str) -> set[str]:
    """Return keys such that two names look alike if they share one. `Ian` shares one with `ian`, and one with `lan`."""
    return {_skeleton(folded(name)), _skeleton(folded(_skeleton(unicodedata.normalize("NFKC", name))))}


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


class NameIndex:
    """Account IDs by their look-alike keys. It keeps old names too, so callers check the present one."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._ids: dict[int, tuple[int, ...]] = {}
        self._newest = 0

    def add(self, account_id: int, name: str) -> None:
        for look in map(hash, lookalike_keys(name)):
            self._ids[look] = (*self._ids.get(look, ()), account_id)

    def candidates(self, name: str) -> set[int]:
        if not self._newest:
            in_thread(lookalike_keys, "load the tables")
        while newcomers := rows.names_after(self._store, self._newest, _AT_A_TIME):
            for account_id, new_name in newcomers:
                self.add(account_id, new_name)
            self._newest = newcomers[-1][0]
            if len(newcomers) == _AT_A_TIME:
                yield_to_threads()
        return {account_id for look in lookalike_keys(name) for account_id in self._ids.get(hash(look), ())}
