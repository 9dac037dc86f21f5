"""Every word that an observer reads, and the keys that answer. A study file can replace each."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from fscview.safety import PHOTOSENSITIVITY_NOTICE
from fscview.study.values import Several, Table

# A presenter's clicker sends Page Down or Right.
CONTINUE_KEYS = ("Space", "Enter", "PgDown", "Right", "Click")

_BLANK = re.compile(r"\{(\w+)\}")
_Text = Annotated[str, Field(max_length=2000)]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) else value


_Keys = Several[Annotated[str, BeforeValidator(_as_text)]]


class Keys(Table):
    """`answers` are in order: the first and the second interval, or the ratings 1 to 5."""

    answers: _Keys | None = None
    next: _Keys = CONTINUE_KEYS
    weaker: _Keys = ("Down", "Left", "PgDown")
    stronger: _Keys = ("Up", "Right", "PgUp")
    accept: _Keys = ("Enter",)


class Words(Table):
    """The first line of a page is its title. A {name} is filled in when it is shown."""

    welcome: _Text = "{title}\nObserver: {observer}\n\n{notes}"
    resuming: _Text = "Resuming: {done} of {total} trials are done."
    notice: Annotated[_Text, Field(min_length=1)] = (
        f"Photosensitivity notice\n{PHOTOSENSITIVITY_NOTICE}"
    )
    flashing: Annotated[_Text, Field(min_length=1)] = "This study flashes\n{warning}"
    flashing_keys: _Text = "Y: show it all the same      Escape: stop"
    instructions_title: _Text = "Instructions"
    example: _Text = (
        "An example\nFirst comes an example, which you do not rate. Its fringes count as "
        "{rating}: {meaning}."
    )
    practice: _Text = "Practice\nThese trials do not count."
    main: _Text = "The study\nYour answers now count."
    rest: _Text = "Take a break\n{done} of {total} trials are done. Go on when you are ready."
    finished: _Text = "Finished\nThank you. Your answers are saved."
    interrupted: _Text = (
        "Interrupted\nAnother program took the keyboard. Click here, and this will be shown again."
    )
    stopped: _Text = (
        "Flashing was stopped\nThe fields lost step with the monitor, so the colours could have "
        "repeated too slowly."
    )
    paused: _Text = "Paused. Click here to go on."
    go_on: _Text = "{next}: continue      Escape: stop"
    try_again: _Text = "{next}: try again      Escape: stop"
    progress: _Text = "Trial {number} of {total}"
    practice_progress: _Text = "Practice {number} of {total}"
    question: _Text | None = None
    scale: tuple[_Text, _Text, _Text, _Text, _Text] = (
        "imperceptible",
        "perceptible but not annoying",
        "slightly annoying",
        "annoying",
        "very annoying",
    )
    intervals: tuple[_Text, _Text] = ("1", "2")
    choices: _Text = "{first}: the first      {second}: the second"
    adjust: _Text = "{weaker}: weaker      {stronger}: stronger      {accept}: just vanished"
    end_of_range: _Text = "This is the end of the range."
    walk: _Text = "Move away until the fringes just vanish, then press {accept}."
    distance: _Text = "How far away were your eyes, from {lowest} to {highest} cm?\n\n{typed}_ cm"

    @model_validator(mode="after")
    def _known_blanks(self) -> Self:
        for key in self.model_fields_set:
            known = _BLANK.findall(str(type(self).model_fields[key].default))
            if unknown := sorted(set(_BLANK.findall(str(getattr(self, key)))) - set(known)):
                offer = ", ".join(f"{{{name}}}" for name in known) or "nothing"
                raise ValueError(f"{key} cannot fill in {{{unknown[0]}}}. It takes {offer}")
        return self


def filled(text: str, **values: object) -> str:
    """Unlike `str.format`, it leaves every other brace alone."""
    return _BLANK.sub(lambda blank: str(values.get(blank[1], blank[0])), text)
