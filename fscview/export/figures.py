"""Writing a matplotlib figure whose labels hold people's names."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from fscview.errors import InputError
from fscview.files.atomic import check_writable, replacing
from fscview.files.fonts import font_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_MARKERS = "os^Dv"


def marker_of(index: int) -> str:
    """The shape changes where matplotlib's ten colours start again."""
    return _MARKERS[index // 10 % len(_MARKERS)]


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"The plot must be a {', '.join(_SUFFIXES)} file, not {path}.")
    check_writable(path)


@contextmanager
def plotted(
    path: Path, inches: tuple[float, float], names: Iterable[str] = (), dpi: float = 100
) -> Iterator[Figure]:
    """Draw on the figure, and it is saved. It gets fonts for `names`, and a $ starts no formula."""
    import matplotlib as mpl
    from matplotlib.figure import Figure
    from matplotlib.font_manager import fontManager, get_font

    check_plot_path(path)
    files = font_files("".join(names))
    for file in files[1:]:  # matplotlib's own list may be older than the font
        fontManager.addfont(file)
    families = [get_font(file).family_name for file in files]
    style = mpl.rc_context({"font.family": families, "text.parse_math": False})
    with style, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(inches, dpi, layout="constrained")
        yield figure
        with replacing(path) as temporary:
            figure.savefig(temporary)
