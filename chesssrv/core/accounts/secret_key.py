"""`secret.key`, which lives outside the database so that a leaked database reveals nothing it protects."""

import hashlib
import hmac
import os

from cryptography.fernet import Fernet, InvalidToken

from chesssrv.errors import Failure
from chesssrv.store.folder import DataFolder, open_private


class SecretKey:
    def __init__(self, folder: DataFolder) -> None:
        try:
            with folder.setup_lock():
                if not folder.key.exists():
                    _create(folder)
            self._key = folder.key.read_bytes().strip()
            self._fernet = Fernet(self._key)
        except OSError as error:
            raise Failure(f"cannot use {folder.key}: {error.strerror}") from None
        except ValueError:
            raise Failure(f"{folder.key} is damaged; restore it, or delete it to get a new one") from None

    def seal_sha1(self, password: str) -> str:
        """Return `sha1(password)`, encrypted. The XML login needs it, and stored as it is it would undo argon2."""
        return self._fernet.encrypt(hashlib.sha1(password.encode()).hexdigest().encode()).decode()

    def unseal(self, sealed: str | None) -> str | None:
        """Return None if there is nothing, or if it was sealed with another key."""
        try:
            return self._fernet.decrypt(sealed or "").decode()
        except InvalidToken:
            return None

    def derive(self, purpose: str) -> bytes:
        """Return a key for this one purpose."""
        return hmac.digest(self._key, purpose.encode(), hashlib.sha256)


def _create(folder: DataFolder) -> None:
    partial = folder.key.with_suffix(".key.new")
    with open(partial, "wb", opener=open_private) as file:
        file.write(Fernet.generate_key() + b"\n")
        file.flush()
        os.fsync(file.fileno())
    partial.replace(folder.key)
