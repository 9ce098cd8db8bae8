"""The kinds of chess that are played here."""

from enum import StrEnum, auto


class Variant(StrEnum):
    STANDARD = auto()
    CHESS960 = auto()
