"""A run's decks in its own folder, so that the folder can be verified wherever it goes."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Sequence
from hashlib import sha256
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from wellwright.deck import Deck
from wellwright.errors import Fault, InputError
from wellwright.folder.folder import Folder
from wellwright.simulators.external.plan_deck import naming

COPIES = "data/decks.zip"
MOST_BYTES = 256 << 20  # of the decks' files; what realizations share counts once
_CONTENTS = "contents.json"
_MEMBER = re.compile(r"\w+(\.\w+)?", re.ASCII)
_DAMAGE = (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)


class Contents(NamedTuple):
    digests: list[list[str]]  # for each deck, as `digests_of` gives them
    copies: list[str]  # each deck's main file in the archive; none if the decks are too large
    origin: str  # where the run folder was, so that its relative paths can still be followed


def digests_of(decks: Sequence[Deck]) -> list[list[str]]:
    return [[digest[:16] for digest in deck.digests.values()] for deck in decks]


def store_decks(folder: Folder, decks: Sequence[Deck]) -> None:
    digests, origin = digests_of(decks), str(folder.path.resolve())
    files = {file.resolve() for deck in decks for file in (*deck.files, *deck.attachments.values())}
    fits = sum(file.stat().st_size for file in files if file.is_file()) <= MOST_BYTES
    stored = read_contents(folder.path) if folder.is_unedited(COPIES) else None
    if stored and stored.digests == digests and (stored.copies or stored.origin == origin):
        return
    members: dict[str, bytes] = {}
    copies = [_take_in(deck, f"DECK{n}.DATA", members) for n, deck in enumerate(decks, 1) if fits]
    contents = Contents(digests, copies, "" if copies else origin)
    members[_CONTENTS] = json.dumps(contents._asdict()).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    folder.write(COPIES, buffer.getvalue())


def read_contents(folder: Path) -> Contents | None:
    """None if the run is from a release that kept no copies."""
    try:
        with zipfile.ZipFile(folder / COPIES) as archive:
            return Contents(**json.loads(archive.read(_CONTENTS)))
    except FileNotFoundError:
        return None
    except _DAMAGE as error:
        raise _damaged(folder) from error


def unpack_decks(folder: Path, into: Path) -> None:
    try:
        with zipfile.ZipFile(folder / COPIES) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > 2 * MOST_BYTES:
                raise ValueError
            for member in members:
                if not _MEMBER.fullmatch(member.filename):
                    raise ValueError
                (into / member.filename).write_bytes(archive.read(member))
    except _DAMAGE as error:
        raise _damaged(folder) from error


def _take_in(deck: Deck, name: str, members: dict[str, bytes]) -> str:
    """Each run of keywords from one file becomes an include, named after its content."""

    def add(content: bytes, suffix: str) -> str:
        member = sha256(content).hexdigest()[:16].upper() + re.sub(r"[^A-Z0-9.]", "_", suffix)
        members[member] = content
        return member

    includes = []
    for _, keywords in groupby(deck.keywords, lambda keyword: keyword.file):
        texts = [
            naming(keyword, add(file.read_bytes(), file.suffix.upper()))
            if (file := deck.attachments.get(keyword))
            else keyword.written()
            for keyword in keywords
        ]
        includes.append(f"INCLUDE\n '{add(''.join(texts).encode(), '.INC')}' /\n")
    members[name] = "".join(includes).encode()
    return name


def _damaged(folder: Path) -> InputError:
    message = "This file is damaged. Delete it, and run the case on this folder again."
    return InputError(Fault(folder / COPIES, None, message))
