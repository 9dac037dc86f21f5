"""The layout of the pages that an observer reads, and the instructions for each method."""

from fscview.observer.text import BRIGHT, DIM, PLAIN, Text
from fscview.study.conditions import conditions_of
from fscview.study.file import Study
from fscview.study.words import filled

_LOOK = {
    "pursuit": "A target will move across the screen. Follow it with your eyes.",
    "saccade": "A target will appear, with a cross beside it. Look at the cross, and when it "
    "jumps, look straight to its new place.",
    "both": "Look at the cross. If it jumps, look straight to its new place. If a target moves "
    "off from it, follow the target with your eyes.",
    "still": "A target will appear in the middle of the screen. Look straight at it.",
}
_ADJUST = "Find the setting at which they just vanish, then press {accept}."
_TASKS = {
    "rating": "Its edges may have coloured fringes. When it has gone, rate them from 1 "
    "(imperceptible) to 5 (very annoying) with the keys {answers}.",
    "forced-choice": "You will see it twice, and only once will its edges have coloured fringes. "
    "Press {first} if that was the first time, or {second} if it was the second. When you cannot "
    "tell, guess.",
    "paired-comparison": "You will see it twice, on two kinds of display. Press {first} if it "
    "looked better the first time, or {second} if it looked better the second. When you cannot "
    "tell, guess.",
    "speed": "Its edges have coloured fringes. The {weaker} key weakens them, and the {stronger} "
    f"key brings them back. {_ADJUST}",
    "distance": "Its edges have coloured fringes. The {weaker} key takes it farther away, and the "
    f"{{stronger}} key brings it nearer. {_ADJUST}",
    "walked-distance": "Its edges have coloured fringes. Move away from the screen until they "
    "just vanish. Then press {accept}, and type how far your eyes were from the screen.",
}
_QUESTIONS = {
    "rating": "How were the coloured fringes?",
    "forced-choice": "Which had coloured fringes?",
    "paired-comparison": "Which looked better?",
}


def page(words: str, footer: str, colour: str = BRIGHT) -> list[Text]:
    """The first line is the title, unless there is no other."""
    title, _, body = words.partition("\n") if "\n" in words else ("", "", words)
    return [
        Text(title, 0.06, 0.2, 0.055, colour, bold=True),
        Text(body.strip(), 0.22, 0.84, 0.04, PLAIN),
        hint(footer),
    ]


def hint(words: str) -> Text:
    return Text(words, 0.9, 0.98, 0.028, DIM)


def said(study: Study, words: str, **values: object) -> str:
    """With the names of the study's keys filled in, and these values."""
    keys = {use: names[0] for use, names in study.keys if names}
    first, second, *_ = answers = study.answers
    keys |= {"answers": ", ".join(answers), "first": first, "second": second}
    return filled(words, **keys, **values)


def instructions(study: Study, stimulus: str) -> str:
    task = _TASKS[study.adjustment.vary if study.method == "adjustment" else study.method]
    seat = f"Sit with your eyes {study.viewing.distance_mm / 10:.0f} cm from the screen."
    looks = {"saccade" if each.saccade_deg else "pursuit" for each in conditions_of(study)}
    look = "still" if stimulus == "synthesised" else "both" if len(looks) > 1 else looks.pop()
    body = study.instructions or f"{seat}\n\n{_LOOK[look]}\n\n{task}"
    return f"{study.words.instructions_title}\n{body}"


def question(study: Study, progress: str) -> list[Text]:
    words = study.words
    asked = _QUESTIONS[study.method] if words.question is None else words.question
    if study.method != "rating":
        return prompt(f"{asked}\n\n{said(study, words.choices)}", progress)
    scale = "\n".join(map("   ".join, zip(study.answers, words.scale, strict=True)))
    return [
        Text(asked, 0.22, 0.34, 0.04, DIM),
        Text(scale, 0.34, 0.7, 0.04, DIM, as_list=True),
        hint(progress),
    ]


def prompt(words: str, progress: str) -> list[Text]:
    """Dim, so that it does not change the observer's adaptation."""
    return [Text(words, 0.3, 0.7, 0.04, DIM), hint(progress)]
