"""The schemes, panels and pictures that the workbench offers."""

from contextlib import closing

from fscview.errors import FscviewError
from fscview.export.images import ERROR_COLOURS, ERROR_RANGE_DE00, to_srgb8
from fscview.panel.file import preset_names
from fscview.schemes.scheme import FAMILIES
from fscview.schemes.table import all_schemes
from fscview.stimuli import source
from fscview.workbench.engine.views import reduced
from fscview.workbench.model.events import Catalogue, SchemeEntry, Thumbnail

_DRAWN_SIZE, _STEP = (360, 240), 3
_LATEST_S = 2.0


def catalogue() -> Catalogue:
    schemes: dict[str, list[SchemeEntry]] = {heading: [] for heading in FAMILIES.values()}
    for each in all_schemes().values():
        labels = each.labels * (each.repeats if each.fields_per_frame is None else 1)
        schemes[FAMILIES[each.family]].append(SchemeEntry(each.name, labels, each.summary))
    return Catalogue(
        schemes=schemes,
        panels=tuple(preset_names()),
        pictures=_pictures(),
        picture_suffixes=source.PICTURE_SUFFIXES,
        video_suffixes=source.VIDEO_SUFFIXES,
        error_colours=tuple(map(tuple, ERROR_COLOURS[::15].tolist())),
        error_range_de00=ERROR_RANGE_DE00,
    )


def _pictures() -> tuple[str, ...]:
    samples = [f"sample:{name}" for name in source.sample_names()]
    return (*samples, *(f"pattern:{name}" for name in source.pattern_names()))


def thumbnail(picture: str) -> Thumbnail:
    """Of a video, the frame a quarter of the way in: many begin in black."""
    try:
        with closing(source.open_source(picture)) as opened:
            drawn = opened.picture(_DRAWN_SIZE, min(opened.duration_s / 4, _LATEST_S))
    except FscviewError, OSError:
        return Thumbnail(picture, None)
    return Thumbnail(picture, to_srgb8(reduced(drawn, _STEP)))
