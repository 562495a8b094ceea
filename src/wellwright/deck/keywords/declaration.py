"""What is declared about a keyword, and the words in which the tables declare it."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple


class Shape(Enum):
    """Where a keyword's data end. In a table, each is an argument in lower case."""

    FLAG = auto()  # no data
    NUMBERS = auto()  # records that begin with numbers, so a word begins the next keyword
    OPTIONAL = auto()  # such records, or none
    RECORD = auto()  # one record, which may hold words
    LIST = auto()  # records, up to an empty one
    UNKNOWN = auto()  # delimited by its looks, so only for keywords that are declined


class Treatment(Enum):
    OBEYED = auto()
    HARMLESS = auto()  # it does not change the answer
    DECLINED = auto()


class Declaration(NamedTuple):
    name: str  # with a star at its end, every name that begins so
    treatment: Treatment
    subject: str  # a row of the manual's table, or the words in which it is declined
    sections: tuple[str, ...]  # where it is obeyed
    shape: Shape
    default: float | None  # of a cell array, NaN if it has none. None for other keywords.
    flow_refuses: bool  # current Flow stops on it


class DeclinedItems(NamedTuple):
    """Items of an accepted keyword that must be defaulted, or be one of the words in `unless`."""

    keyword: str
    items: tuple[int, ...]  # none for a list of options, of which six letters count
    meaning: str = ""
    unless: str = ""


# Beside the shapes, a table may give `cells` and `cells_of_one`: a number for each cell, which
# boxes, operations and IMPORT can set too. Those of the second kind are 1 until they are set.
_CELL_DEFAULTS = {"cells": float("nan"), "cells_of_one": 1.0}


def obeyed(subject: str, sections: str, **names: str) -> Iterator[Declaration]:
    return _declared(Treatment.OBEYED, subject, tuple(sections.split()), False, names)


def harmless(subject: str, flow_refuses: bool = False, **names: str) -> Iterator[Declaration]:
    return _declared(Treatment.HARMLESS, subject, (), flow_refuses, names)


def declined(meaning: str, **names: str) -> Iterator[Declaration]:
    return _declared(Treatment.DECLINED, meaning, (), False, names)


def _declared(
    treatment: Treatment,
    subject: str,
    sections: tuple[str, ...],
    flow_refuses: bool,
    names: dict[str, str],
) -> Iterator[Declaration]:
    for kind, text in names.items():
        default = _CELL_DEFAULTS.get(kind)
        shape = Shape[kind.upper()] if default is None else Shape.NUMBERS
        for name in text.split():
            yield Declaration(name, treatment, subject, sections, shape, default, flow_refuses)
