"""Naming a file that is sound, but of a kind that the reader in hand does not take."""

import re
from pathlib import Path

from fscview.errors import InputError

_SAVE = "which fscview does not read. Save it as PNG or TIFF."
_RAW = "a camera's raw file, which fscview does not develop. Export it as a 16-bit TIFF."
_EXPORT = "which fscview does not read. Export it as MP4 or MKV."
_RENAME = "under another kind's extension. Rename it to end in"
_BY_CONTENT = {
    rb"v/1\x01": f"an OpenEXR picture, {_SAVE}",
    rb"#\?(RADIANCE|RGBE)": f"a Radiance HDR picture, {_SAVE}",
    rb"\xff\x0a|\0\0\0\x0cJXL ": f"a JPEG XL picture, {_SAVE}",
    rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  ": f"a JPEG 2000 picture, {_SAVE}",
    rb"II\xbc": f"a JPEG XR picture, {_SAVE}",
    rb"8BPS": f"a Photoshop document, {_SAVE}",
    rb"gimp xcf": f"a GIMP document, {_SAVE}",
    rb"%PDF": f"a PDF document, {_SAVE}",
    rb"%!PS|\xc5\xd0\xd3\xc6": f"a PostScript drawing, {_SAVE}",
    rb"(\xef\xbb\xbf)?\s*(<[?!].*)?<svg": f"an SVG drawing, {_SAVE}",
    rb".{128}DICM": f"a DICOM picture, {_SAVE}",
    rb"SIMPLE  =": f"a FITS picture, {_SAVE}",
    rb"SDPX|XPDS": f"a DPX picture, {_SAVE}",
    rb"DDS ": f"a DDS texture, {_SAVE}",
    rb"qoif": f"a QOI picture, {_SAVE}",
    rb"P7\n": f"a PAM picture, {_SAVE}",
    rb"PF\s": f"a colour PFM picture, {_SAVE}",
    rb"\0\0\x01\0[^\0]\0|icns": f"an icon, {_SAVE}",
    rb"MATLAB \d": "a MATLAB file, and not a picture. Save it as PNG or TIFF.",
    rb"\x93NUMPY": "a NumPy array, and not a picture. Save it as PNG or TIFF.",
    rb"\x89HDF": f"an HDF5 file, {_SAVE}",
    rb"PK\x03\x04": "a ZIP archive or an office document. Take the picture out of it first.",
    rb"RIFF....WAVE|ID3|fLaC": "a sound file, with no picture in it.",
    rb"....ftypcrx |FUJIFILMCCD|IIRO|IIU\0|II\*\0....CR": _RAW,
    rb"CI,\0": f"a Phantom Cine video, {_EXPORT}",
    rb"\.RMF": f"a RealMedia video, {_EXPORT}",
    rb"nut/": f"a NUT video, {_EXPORT}",
    rb"#EXTM3U|ffconcat ": "a playlist, which fscview does not follow. Open the video itself.",
}
_PICTURES = {
    rb"\x89PNG": f"a PNG picture {_RENAME} .png.",
    rb"\xff\xd8\xff": f"a JPEG picture {_RENAME} .jpg.",
    rb"GIF8": f"a GIF picture {_RENAME} .gif.",
    rb"RIFF....WEBP": f"a WebP picture {_RENAME} .webp.",
}
_VIDEOS = {
    rb"....ftyp(iso|mp4|qt  |M4V|3gp|avc1|XAVC)": f"an MP4 or QuickTime video {_RENAME} .mp4.",
    rb"\x1aE\xdf\xa3": f"a Matroska or WebM video {_RENAME} .mkv.",
    rb"RIFF....AVI ": f"an AVI video {_RENAME} .avi.",
    rb"\0\0\x01\xba": f"an MPEG video {_RENAME} .mpg.",
}
# Most are TIFFs whose first page is only a thumbnail.
_RAW_SUFFIXES = (".dng", ".nef", ".arw", ".cr2", ".cr3", ".orf", ".rw2", ".raf", ".pef", ".srw")
_BY_SUFFIX = {
    ".tga": f"a Targa picture, {_SAVE}",
    ".pcx": f"a PCX picture, {_SAVE}",
    ".sgi": f"an SGI picture, {_SAVE}",
    ".emf": f"a Windows metafile, {_SAVE}",
    ".wmf": f"a Windows metafile, {_SAVE}",
    ".raw": f"bare pixels or a camera's raw file, {_SAVE}",
    ".yuv": f"bare video frames with no size, {_EXPORT}",
    ".dv": f"a DV video, {_EXPORT}",
    ".r3d": f"a RED camera's video, {_EXPORT}",
    ".braw": f"a Blackmagic camera's video, {_EXPORT}",
}


def refuse_camera_raw(path: Path) -> None:
    if path.suffix.lower() in _RAW_SUFFIXES:
        raise InputError(f"{path} is {_RAW}")


def refuse_if_known(path: Path, as_video: bool = False) -> None:
    """Call it for a file that would not open, before calling that file damaged."""
    with path.open("rb") as file:
        start = file.read(1024)
    known = _BY_CONTENT | (_PICTURES if as_video else _VIDEOS)
    found = (kind for pattern, kind in known.items() if re.match(pattern, start, re.DOTALL))
    if kind := next(found, _BY_SUFFIX.get(path.suffix.lower())):
        raise InputError(f"{path} is {kind}") from None
