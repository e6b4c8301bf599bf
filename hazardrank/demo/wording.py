"""What the made-up town talks about, and in which words."""

from random import Random
from typing import NamedTuple


class Subject(NamedTuple):
    name: str
    hashtag: str
    details: tuple[str, ...]


SUBJECTS = tuple(
    Subject(name, hashtag, tuple(details.split(", ")))
    for name, hashtag, details in (
        ("harbour bridge", "#MendTheBridge", "rusty girders, toll booths, lorry ban"),
        ("school lunch", "#LunchForAll", "canteen menu, free fruit, kitchen staff"),
        ("night bus", "#LastRideHome", "late timetable, flat fare, driver rota"),
        ("sea wall", "#HoldTheTide", "storm surge, flood gates, sandbag store"),
        ("public library", "#KeepReading", "opening hours, book fund, story corner"),
        ("wind farm", "#CleanPower", "turbine noise, cable route, energy bills"),
        ("fish market", "#FreshCatch", "stall rents, ice house, dawn auction"),
        ("cycle lane", "#SafeStreets", "painted kerbs, bike racks, junction lights"),
        ("cottage hospital", "#SaveOurWard", "waiting list, nurse shortage, ambulance bay"),
        ("summer festival", "#NowhereFest", "brass bands, lantern parade, ticket prices"),
        ("housing plan", "#HomesFirst", "damp flats, tenant rights, vacant plots"),
        ("recycling depot", "#WasteLess", "glass bins, compost heap, collection rounds"),
        ("swimming pool", "#MakeASplash", "broken boiler, diving board, lifeguard training"),
        ("annual budget", "#CountThePennies", "property tax, cash reserves, audit report"),
        ("lighthouse museum", "#KeepItLit", "spiral stairs, guided tours, shipwreck exhibit"),
        ("broadband rollout", "#GetConnected", "fibre trenches, download speeds, phone masts"),
        ("apple harvest", "#CiderSeason", "frost damage, picker wages, orchard grants"),
        ("island ferry", "#MindTheGangway", "cancelled sailings, car deck, pier repairs"),
    )
)

# Apart from their placeholders these are mostly stop words, so LDA sees mainly the subject.
_STATEMENTS = (
    "What will become of the {name}? We have to talk about the {one} and the {two}.",
    "The {name} again: first the {one}, and now the {two}.",
    "If you care about the {name}, ask about the {one}. Then ask about the {two}.",
    "Just back from the {name} hearing. Much on the {one}, nothing on the {two}.",
    "There can be no {name} without the {one} and the {two}.",
    "My view on the {name}: put the {one} before the {two}.",
    "Good to see the {name} move at last. Next up, the {one} and the {two}.",
    "Why is the {name} still not done? It is all down to the {one} and the {two}.",
    "I have written to @nowhere_clerk about the {name}, the {one} and the {two}.",
    "Tell me what you make of the {name}. Is it the {one} for you, or the {two}?",
)
_ANSWERS = {
    "reply": (
        "@{handle} Yes, but the {name} is about the {one} as much as the {two}.",
        "@{handle} Not so. The {name} can do without the {one}, never without the {two}.",
        "@{handle} And who will see to the {one} and the {two} once the {name} is done?",
    ),
    "quote": (
        "This, on the {name}. The {one} and the {two} go together.",
        "Well put, though there is more to the {name} than the {one}. Take the {two}.",
    ),
    "mention": (
        "I am with @{handle} on the {name}: the {one} first, then the {two}.",
        "Would @{handle} please say where the {name} is on the {one} and the {two}?",
    ),
}


def statement(subject: Subject, random: Random) -> str:
    return _filled(random.choice(_STATEMENTS), subject, random)


def answer(kind: str, subject: Subject, handle: str, random: Random) -> str:
    """The text of a reply, quote or mention that is aimed at `handle`."""
    return _filled(random.choice(_ANSWERS[kind]), subject, random, handle=handle)


def _filled(sentence: str, subject: Subject, random: Random, **slots: str) -> str:
    one, two = random.sample(subject.details, 2)
    text = sentence.format(name=subject.name, one=one, two=two, **slots)
    return f"{text} {subject.hashtag}" if random.random() < 0.7 else text
