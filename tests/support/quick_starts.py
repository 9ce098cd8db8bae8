"""Hundreds of tests start a server in their own process. These spare each the work that the first has done.

Servers that are processes of their own do it all, as a user's would.
"""

import tempfile
from functools import cache
from pathlib import Path

from flask import Flask
from jinja2 import BytecodeCache
from werkzeug.routing import Rule

from chesssrv.store.database import Store
from chesssrv.store.folder import DataFolder


class _CompiledTemplates(BytecodeCache):
    def __init__(self):
        self._code = {}

    def load_bytecode(self, bucket):
        bucket.code = self._code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self._code[bucket.key, bucket.checksum] = bucket.code


def share_compiled_code():
    builders, compile_builder = {}, Rule._compile_builder

    def compile_once(rule, append_unknown=True):
        key = rule.rule, repr(rule.defaults), append_unknown
        if key not in builders:
            builders[key] = compile_builder(rule, append_unknown)
        return builders[key]

    Rule._compile_builder = compile_once
    Flask.jinja_options = {"bytecode_cache": _CompiledTemplates()}


def create_database(data_dir):
    """Give a data folder that has no database an empty one, already migrated."""
    folder = DataFolder(data_dir)
    if not folder.database.exists():
        folder.prepare()
        folder.database.write_bytes(_empty_database())


@cache
def _empty_database():
    with tempfile.TemporaryDirectory() as scratch:
        folder = DataFolder(Path(scratch))
        Store(folder).close()
        return folder.database.read_bytes()
