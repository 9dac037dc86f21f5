"""The wording and the layout of the pages that an observer reads."""

from fscview.observer.text import AMBER, BRIGHT, DIM, PLAIN, Text
from fscview.safety import PHOTOSENSITIVITY_NOTICE
from fscview.study.file import Study

RATING_SCALE = (
    "imperceptible",
    "perceptible but not annoying",
    "slightly annoying",
    "annoying",
    "very annoying",
)
GO_ON = "Space: continue      Escape: stop"

_LOOK = {
    "live": "A target will move across the screen. Follow it with your eyes.",
    "synthesised": "A target will appear in the middle of the screen. Look straight at it.",
}
_TASKS = {
    "rating": "Its edges may have coloured fringes. When it has gone, rate them from 1 "
    "(imperceptible) to 5 (very annoying) with the number keys.",
    "forced-choice": "You will see it twice, and only once will its edges have coloured fringes. "
    "Press 1 if that was the first time, or 2 if it was the second. When you cannot tell, guess.",
    "paired-comparison": "You will see it twice, on two kinds of display. Press 1 if it looked "
    "better the first time, or 2 if it looked better the second. When you cannot tell, guess.",
    "speed": "Its edges have coloured fringes. The Down key weakens them, and the Up key brings "
    "them back. Find the setting at which they just vanish, then press Enter.",
    "distance": "Its edges have coloured fringes. The Down key takes it farther away, and the Up "
    "key brings it nearer. Find the setting at which they just vanish, then press Enter.",
    "walked-distance": "Its edges have coloured fringes. Move away from the screen until they "
    "just vanish. Then press Enter, and type how far your eyes were from the screen.",
}


def page(title: str, body: str, footer: str = GO_ON, colour: str = BRIGHT) -> list[Text]:
    return [
        Text(title, 0.06, 0.2, 0.055, colour, bold=True),
        Text(body, 0.22, 0.84, 0.04, PLAIN),
        hint(footer),
    ]


def hint(words: str) -> Text:
    return Text(words, 0.9, 0.98, 0.028, DIM)


def notice(footer: str = GO_ON) -> list[Text]:
    return page("Photosensitivity notice", PHOTOSENSITIVITY_NOTICE, footer, AMBER)


def instructions(study: Study, stimulus: str) -> list[Text]:
    task = _TASKS[study.adjustment.vary if study.method == "adjustment" else study.method]
    seat = f"Sit with your eyes {study.viewing.distance_mm / 10:.0f} cm from the screen."
    return page("Instructions", study.instructions or f"{seat}\n\n{_LOOK[stimulus]}\n\n{task}")


def rating_question(progress: str) -> list[Text]:
    scale = "\n".join(f"{number}   {words}" for number, words in enumerate(RATING_SCALE, 1))
    return [
        Text("How were the coloured fringes?", 0.22, 0.34, 0.04, DIM),
        Text(scale, 0.34, 0.7, 0.04, DIM, as_list=True),
        hint(progress),
    ]


def question(words: str, progress: str) -> list[Text]:
    """Dim, so that it does not change the observer's adaptation."""
    return [Text(words, 0.3, 0.7, 0.04, DIM), hint(progress)]
