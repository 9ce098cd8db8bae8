"""Finding the program that a person means by an engine's name."""

import os
import shlex
import shutil
from pathlib import Path

from chesssrv.errors import Failure

_DEBIAN_GAMES = "/usr/games"


def find_program(name: str) -> str | None:
    path = shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), _DEBIAN_GAMES]))
    return path and str(Path(path).absolute())


def resolve(command: str, folder: Path | None = None) -> list[str]:
    """Return an engine's program and arguments. A path that exists as it stands is never split at its spaces."""

    def find(name: str) -> str | None:
        return find_program(name) or (find_program(str(folder.absolute() / name)) if folder else None)

    if (path := find(command)) is not None:
        return [path]
    try:
        program, *arguments = shlex.split(command)
    except ValueError:
        program, arguments = command, []
    if (path := find(program)) is None:
        raise Failure(f"there is no engine at {command}, or it is not executable")
    return [path, *arguments]
