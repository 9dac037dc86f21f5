"""The schemes, panels and pictures that the workbench offers."""

from contextlib import closing

from fscview.compute.arrays import Bytes
from fscview.export.images import ERROR_COLOURS, ERROR_RANGE_DE00, to_srgb8
from fscview.panel.file import preset_names
from fscview.schemes.table import all_schemes
from fscview.stimuli import source
from fscview.workbench.engine.views import reduced
from fscview.workbench.model.events import Catalogue, SchemeEntry, Thumbnails

_DRAWN_SIZE, _STEP = (360, 240), 3


def catalogue() -> Catalogue:
    return Catalogue(
        schemes=tuple(
            SchemeEntry(
                each.name,
                each.family,
                each.letters * each.repeats if each.fields_per_frame is None else each.letters,
                each.summary,
            )
            for each in all_schemes().values()
        ),
        panels=tuple(preset_names()),
        pictures=_pictures(),
        picture_suffixes=source.PICTURE_SUFFIXES,
        video_suffixes=source.VIDEO_SUFFIXES,
        error_colours=tuple(map(tuple, ERROR_COLOURS[::15].tolist())),
        error_range_de00=ERROR_RANGE_DE00,
    )


def thumbnails() -> Thumbnails:
    return Thumbnails({picture: _thumbnail(picture) for picture in _pictures()})


def _pictures() -> tuple[str, ...]:
    samples = [f"sample:{name}" for name in source.sample_names()]
    return (*samples, *(f"pattern:{name}" for name in source.pattern_names()))


def _thumbnail(picture: str) -> Bytes:
    with closing(source.open_source(picture)) as opened:
        return to_srgb8(reduced(opened.picture(_DRAWN_SIZE), _STEP))
