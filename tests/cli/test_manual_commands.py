"""Every command in the README and the manual ends with status 0."""

import pytest
from support.decks import write_deck
from support.manual import ROOT, commands_of, works

BUDGET = 300
# Their own tests save the tutorial's case files, and start a cluster.
TESTED_ELSEWHERE = ("docs/tutorial.md", "docs/cluster.md")
PAGES = [
    page
    for page in ("README.md", *sorted(f"docs/{file.name}" for file in ROOT.glob("docs/*.md")))
    if commands_of(page)
]


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_of_other_programs_are_sound(page):
    others = [words for words in commands_of(page) if words[0] != "wellwright"]
    assert [words for words in others if not works(words)] == []


@pytest.mark.parametrize("page", [page for page in PAGES if page not in TESTED_ELSEWHERE])
def test_our_commands_succeed_in_the_order_shown(current_flow, command, tmp_path, page):
    write_deck(tmp_path, name="MY.DATA")
    for program, *arguments in commands_of(page):
        if program != "wellwright":
            continue
        # A page may go on from the README's first steps.
        if {"case.yaml", "case-run"} & {*arguments} and not (tmp_path / "case.yaml").exists():
            command("init", "MY.DATA")
        if "case-run" in arguments and not (tmp_path / "case-run").exists():
            command("run", "case.yaml", "--budget", 4)
        if arguments[0] in ("run", "compare") and "--budget" not in arguments:
            arguments += ["--budget", BUDGET]
        ending = command(*arguments)
        assert ending.status == 0, f"{arguments}\n{ending.err}"
