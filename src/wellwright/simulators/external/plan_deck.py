"""Writes a deck that runs a plan. Only the schedule, and what that needs, is rewritten."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from wellwright.deck import Deck, Keyword, file_name, flow_refuses, read_grid, spelled_out
from wellwright.deck.grid import Grid
from wellwright.deck.syntax.vocabulary import words
from wellwright.deck.wells.schedule import OpenPart, Schedule, ScheduledWell
from wellwright.deck.wells.well_index import with_perforations
from wellwright.errors import InputError
from wellwright.simulators.external.deck_schedule import DeckSchedule, read_deck_schedule
from wellwright.simulators.external.include_header import SCHEDULE_NAME, include_header
from wellwright.simulators.external.inert_gas import inert_gas
from wellwright.simulators.external.opening import with_openings
from wellwright.simulators.external.records import changed, single
from wellwright.simulators.external.schedule_section import ScheduleSection
from wellwright.simulators.external.steps import SLIVER_DAYS, nearest, step_days

CASE_NAME = "PLAN"
DECK_NAME = f"{CASE_NAME}.DATA"
FILE_KEYWORDS = ("GDFILE", "IMPORT", "RESTART")
# The sizes are written anew. NOSIM would turn every simulation into a check of the data.
LEFT_OUT_OF_RUNSPEC = ("WELLDIMS", "ACTDIMS", "NOSIM")
# These only choose what else is written, and restart files at every step cost time and disk.
# Before 1970 Flow's clock slips by a second, and RPTONLY then drops the rows of the report days.
OUTPUT_KEYWORDS = words("RPTRST RPTSOL RPTSCHED RUNSUM EXCEL NOGGF GRIDFILE INIT RPTONLY SUMTHIN")
# What a viewer plots, beside the totals that every copy asks for.
VIEWED = words("OPR WPR LPR WIR WCT")
VIEWED_WITH_GAS = words("GPR GIR GOR")
MENDED_HISTORY = (
    f"Before the plan begins, {DECK_NAME} restates some wells, which Flow would misread as your "
    "deck has them. So on Flow the two histories may differ."
)
MENDED_GRID = (
    f"{DECK_NAME} spells out parts of the grid that Flow would refuse, or read otherwise than this "
    "run did. So on Flow your own deck may differ from it."
)


def plan_files(deck: Deck, schedule: Schedule) -> dict[str, bytes]:
    """PLAN.DATA with its includes written in, any binary file that it needs, and PLAN.SCH."""
    template = DeckTemplate(deck)
    return template.files(schedule) | {SCHEDULE_NAME: template.include(deck, schedule)}


class _Copy(NamedTuple):
    """One of the deck's keywords, as it is written for the simulator."""

    plain: bytes
    with_gas: bytes | None

    def text(self, three_phases: bool) -> bytes:
        return self.with_gas if three_phases and self.with_gas is not None else self.plain


class DeckTemplate:
    """A deck made ready to take any schedule. It needs no file, so it can go to another machine.

    One for an `engine` leaves out the deck's own requests for reports and restart files. One for
    none is the user's to keep.
    """

    def __init__(self, deck: Deck, engine: str | None = None) -> None:
        self.own = read_deck_schedule(deck)
        as_given, deck = deck, deck if engine == "eclipse" else spelled_out(deck)
        self._respells = _model_of(deck) != _model_of(as_given)
        self.shape = deck.shape
        self._grid = _grid_of(as_given)
        self.has_gas = "GAS" in deck.phases
        self.is_restart = _is_restart(deck)
        self._injected_phase = "WATER" if "WATER" in deck.phases else "GAS"
        self._omitted = set(OUTPUT_KEYWORDS if engine else ())
        if engine == "flow":
            self._omitted.update(filter(flow_refuses, {keyword.name for keyword in deck.keywords}))
        self._well_sizes = deck.record("WELLDIMS").items
        self._action_sizes = deck.record("ACTDIMS").items
        self._attachments: dict[str, bytes] = {}

        runspec = [k for k in deck.section("RUNSPEC") if k.name not in LEFT_OUT_OF_RUNSPEC]
        model = deck.section("GRID", "EDIT", "PROPS", "REGIONS", "SOLUTION")
        summary = [keyword for keyword in deck.section("SUMMARY") if keyword.name != "SUMMARY"]
        gas = inert_gas(deck) if engine == "flow" else {}
        self._runspec = self._passed_on(deck, runspec, gas)
        self._model = self._passed_on(deck, model, gas)
        self._summary = self._passed_on(deck, summary, {})
        self._totals = self._vectors()

    def files(
        self,
        schedule: Schedule,
        snapshots: Sequence[float] = (),
        three_phases: bool = False,
        for_viewing: bool = False,
    ) -> dict[str, bytes]:
        """The deck, which writes a restart file on each day in `snapshots`, and its attachments.

        With `three_phases`, Flow's copy of an oil-water deck gets an inert gas. One `for_viewing`
        also writes the rock's properties, and more summary vectors.
        """
        schedule = with_perforations(schedule, self._grid)
        own = with_openings(self.own, schedule)
        days = self._step_days(own, schedule)
        kept = {nearest(days, day) for day in snapshots}
        if self.is_restart and nearest(days, schedule.start_day) in kept:
            kept.add(nearest(days, schedule.start_day + SLIVER_DAYS))
        section = ScheduleSection(own, schedule, days, self._injected_phase, self._grid)
        schedule_text = section.write(self._omitted, _restart_requests(days, kept))
        parts = (
            *(copy.text(three_phases) for copy in self._runspec),
            self._well_room(schedule, stand_ins=int(bool(section.stand_in))).encode(),
            self._action_room(len(section.actions)).encode(),
            *(copy.text(three_phases) for copy in self._model[:1]),
            b"INIT\n" if for_viewing else b"",
            *(copy.text(three_phases) for copy in self._model[1:]),
            single("RPTRST", "BASIC=2").encode() if 0 in kept else b"",
            b"SUMMARY\n",
            *(copy.plain for copy in self._summary),
            self._totals,
            self._viewed_vectors() if for_viewing else b"",
            schedule_text.encode(),
        )
        return {DECK_NAME: b"".join(parts), **self._attachments}

    def include(self, deck: Deck, schedule: Schedule) -> bytes:
        """The same schedule from `start_day` on, for the deck that this was made from."""
        schedule = _with_round_perforations(with_perforations(schedule, self._grid))
        own = with_openings(self.own, schedule)
        days = self._step_days(own, schedule)
        section = ScheduleSection(own, schedule, days, self._injected_phase, self._grid)
        tail = section.write_tail(deck.start, (moment.day for moment in self.own.moments))
        sizes = [
            self._well_room(schedule, stand_ins=int(bool(section.stand_in))),
            self._action_room(len(section.actions)),
        ]
        caveats = [MENDED_HISTORY] * section.mends_history + [MENDED_GRID] * self._respells
        span = (nearest(days, schedule.start_day), days[-1])
        return (include_header(deck, span, sizes, caveats) + tail).encode()

    def _step_days(self, own: DeckSchedule, schedule: Schedule) -> list[float]:
        # A restarted run reports nothing for its first instant, so a short step stands in for it.
        extra = [schedule.start_day + SLIVER_DAYS] if self.is_restart else []
        # The steps before a restart must keep their numbers.
        stops = [day for day in own.stops if day >= schedule.start_day or not self.is_restart]
        return step_days(schedule, (moment.day for moment in own.moments), extra, stops)

    def _viewed_vectors(self) -> bytes:
        names = sorted(VIEWED | VIEWED_WITH_GAS if self.has_gas else VIEWED)
        return "".join(f"F{name}\nW{name}\n/\n" for name in names).encode()

    def _passed_on(
        self, deck: Deck, keywords: list[Keyword], gas: Mapping[Keyword, str]
    ) -> list[_Copy]:
        copies = []
        for keyword in keywords:
            if keyword.name in self._omitted:
                continue
            if keyword.name in FILE_KEYWORDS:
                text = self._attach(keyword, deck.attachments.get(keyword))
            else:
                text = keyword.written()
            copies.append(_Copy(text.encode(), gas[keyword].encode() if keyword in gas else None))
        return copies

    def _attach(self, keyword: Keyword, file: Path | None) -> str:
        """Take the file along under a plain name, and give the keyword that name."""
        if file is None:
            raise keyword.error(
                f"cannot find the file {file_name(keyword)!r}. Paths start from the deck's folder."
            )
        name = f"INPUT{len(self._attachments) + 1}{file.suffix.upper()}"
        self._attachments[name] = file.read_bytes()
        return naming(keyword, name)

    def _vectors(self) -> bytes:
        totals = ["OPT", "WPT", "WIT", *(["GPT", "GIT"] if self.has_gas else [])]
        of_wells = ["BHP", "THP", "MCTL", "OPR", "WPR", "WIR", *(["GPR", "GIR"] * self.has_gas)]
        text = "".join(f"F{total}\nW{total}\n/\n" for total in totals)
        return (text + "FPR\nFOIP\n" + "".join(f"W{name}\n/\n" for name in of_wells)).encode()

    def _well_room(self, schedule: Schedule, stand_ins: int) -> str:
        """WELLDIMS, with room for the new wells in a group of their own."""
        bores = [well.bore for well in schedule.wells if well.bore]
        sizes = [int(float(item or 0)) for item in (*self._well_sizes, None, None, None, None)[:4]]
        if not bores:
            return single("WELLDIMS", *self._well_sizes) if self._well_sizes else ""
        wells = max(sizes[0], len(self.own.wells) + len(bores) + stand_ins)
        connections = max(sizes[1], *(bore.cells for bore in bores))
        groups = max(sizes[2], len(self.own.groups)) + 1
        room = {1: wells, 2: connections, 3: groups, 4: max(sizes[3], wells, groups)}
        return single("WELLDIMS", *changed(self._well_sizes, room))

    def _action_room(self, actions: int) -> str:
        if not actions:
            return single("ACTDIMS", *self._action_sizes) if self._action_sizes else ""
        own, lines, width, conditions = (*self._action_sizes, None, None, None, None)[:4]
        room = (
            int(own or 2) + actions,
            max(int(lines or 50), 50),
            width,
            max(int(conditions or 3), 3),
        )
        return single("ACTDIMS", *room)


def naming(keyword: Keyword, name: str) -> str:
    """GDFILE, IMPORT or RESTART, with another name for its file."""
    options = keyword.text.partition(file_name(keyword))[2].lstrip(" '\"").strip()
    return (
        f"{keyword.name}\n '{Path(name).stem if keyword.name == 'RESTART' else name}' {options}\n"
    )


def _with_round_perforations(schedule: Schedule) -> Schedule:
    """For a file that people read. Six digits are about all that a simulator's output has."""

    def short(value: float) -> float:
        return float(f"{value:.6g}")

    def rounded(well: ScheduledWell) -> ScheduledWell:
        if not isinstance(well.bore, OpenPart):
            return well
        perforations = tuple(
            each._replace(depth=short(each.depth), factor=short(each.factor), kh=short(each.kh))
            for each in well.bore.perforations
        )
        return well._replace(bore=well.bore._replace(perforations=perforations))

    return schedule._replace(wells=tuple(map(rounded, schedule.wells)))


def _model_of(deck: Deck) -> list[Keyword]:
    """Without MULTREGT, of which only a default is spelt out."""
    return [keyword for keyword in deck.keywords if keyword.name != "MULTREGT"]


def _grid_of(deck: Deck) -> Grid | None:
    """A deck whose cells cannot be read may still be simulated, but takes no new well."""
    try:
        return read_grid(deck)
    except InputError:
        return None


def _is_restart(deck: Deck) -> bool:
    restart = deck.last("RESTART")
    if restart and not deck.last("SKIPREST"):
        raise restart.error(
            "without SKIPREST the schedule's days cannot be counted from START. "
            "Give the whole schedule, with SKIPREST at its top."
        )
    return restart is not None


def _restart_requests(days: Sequence[float], kept: set[float]) -> dict[float, str]:
    """Switch restart files on for each step that ends on a kept day, and off for the others."""
    return {
        end: single("RPTRST", "BASIC=2" if end in kept else "BASIC=0")
        for day, end in pairwise(days)
        if end in kept or day in kept
    }
