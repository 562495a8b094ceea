"""Small decks with busy schedules, and random plans for them."""

from support.decks import FLUIDS, RELPERMS

GAS_PARTS = {
    "runspec": "GAS",
    "props": FLUIDS
    + RELPERMS
    + """
PVDG
 20  0.05   0.013
 100 0.01   0.016
 200 0.005  0.02
 400 0.0028 0.03 /
SGOF
 0    0    1    0
 0.2  0.05 0.45 0
 0.4  0.25 0.11 0
 0.6  0.55 0    0
 0.79 0.9  0    0 /
""",
    "solution": "EQUIL\n 2000 200 3000 0 1000 0 2* 0 /",
}


def schedule_text(*events):
    """Each event is a step's days, or a keyword's name and its records, between semicolons."""
    text = ""
    for event in events:
        if isinstance(event, str):
            name, records = event.split(maxsplit=1)
            text += f"{name}\n" + "".join(f" {r.strip()} /\n" for r in records.split(";")) + "/\n"
        else:
            text += f"TSTEP\n {event} /\n"
    return text
