"""The examples by name. Importing this loads no NumPy, so that listing them is instant."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from wellwright.errors import Fault, InputError
from wellwright.hints import suggestion

CASE = "case.yaml"


class Example(NamedTuple):
    summary: str
    field: str
    variant: str | None = None  # a second case on the same deck
    sheet: str | None = None  # a CSV file that the case reads


EXAMPLES: Mapping[str, Example] = {
    "control": Example("Set the pressures of five existing wells, within limits.", "control"),
    "joint-free": Example("Place five wells and set their pressures, with no limits.", "joint"),
    "joint": Example("Place five wells and set their pressures, within limits.", "joint"),
    "well-count": Example("As joint, and decide how many of the wells to drill.", "joint"),
    "line-drive": Example(
        "Choose among the eight wells of a line drive.", "line-drive", variant="free-places"
    ),
    "channels": Example("Develop a large channel belt with up to ten wells.", "channels"),
    "horizontal": Example("Complete injectors and lay horizontal producers in 3D.", "horizontal"),
    "full-field": Example("Decide the number, type, order and place of wells.", "line-drive"),
    "control-front": Example("Trade NPV against oil by the injection pressures.", "control-front"),
    "full-field-front": Example(
        "Trade NPV against oil over a whole development.", "line-drive", variant="no-limits"
    ),
    "robust": Example("Trade mean against worst NPV over ten realizations.", "robust"),
    "gas-cap": Example(
        "Place four wells between a gas cap and the water, with live oil.", "gas-cap"
    ),
    "infill": Example("Drill a deviated infill well from a platform, within a lease.", "faulted"),
    "drilling-order": Example("Choose and order the deck's designed wells.", "drilling-order"),
    "forecast": Example(
        "Set rates after a history, under a price forecast.", "forecast", sheet="prices.csv"
    ),
}


def write_example(name: str, folder: Path) -> Path:
    """Write an example's cases and deck into a folder, and return the path of its case.

    A file that is already there with the same text stays; any other stops the whole write.
    """
    if name not in EXAMPLES:
        remedy = suggestion(name, EXAMPLES)
        raise InputError(Fault(None, None, f"{name!r} is not an example. {remedy}"))
    contents = {folder / file: text.encode() for file, text in _texts(name).items()}
    try:
        _write_new(contents)
    except OSError as error:
        message = f"Cannot write here: {error.strerror}. Name another folder."
        raise InputError(Fault(error.filename or folder, None, message)) from error
    return folder / CASE


def _texts(name: str) -> dict[str, str]:
    from wellwright.examples.decks import deck_files
    from wellwright.examples.faulted import faulted_files
    from wellwright.examples.fields import FIELDS

    example = EXAMPLES[name]
    texts = faulted_files() if example.field == "faulted" else deck_files(FIELDS[example.field])
    if example.variant:
        texts[f"{example.variant}.yaml"] = _text_of(f"{name}-{example.variant}.yaml")
    if example.sheet:
        texts[example.sheet] = _text_of(f"{name}-{example.sheet}")
    # The case comes last, so that a folder which has one is complete.
    return {**texts, CASE: _text_of(f"{name}.yaml")}


def _text_of(file: str) -> str:
    return (files(__package__) / "cases" / file).read_text(encoding="utf-8")


def _write_new(contents: dict[Path, bytes]) -> None:
    missing = {
        path: content
        for path, content in contents.items()
        if not (path.is_file() and path.read_bytes() == content)
    }
    if taken := [path for path in missing if path.exists() or path.is_symlink()]:
        message = "This exists already, and is never overwritten. Name another folder."
        raise InputError(*(Fault(path, None, message) for path in taken))
    for path, content in missing.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
