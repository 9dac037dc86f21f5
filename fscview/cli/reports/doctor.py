"""What `fscview doctor` says."""

import textwrap
from collections.abc import Iterator
from typing import Any


def describe(findings: dict[str, Any]) -> Iterator[str]:
    yield "fscview {fscview}, Python {python}, {system}".format(**findings)
    opengl = findings["opengl"]
    yield opengl["problem"] or f"OpenGL 3.3 works, on {opengl['renderer']}."
    for screen in findings["screens"]:
        yield ""
        if screen["problem"]:
            yield f"Screen {screen['screen']}: {screen['problem']}"
            continue
        yield (
            "Screen {screen} ({name}), {size[0]}x{size[1]}: measured {refresh_hz:.1f} Hz, reported "
            "{reported_hz:.0f} Hz, jitter {jitter_ms:.2f} ms.".format(**screen)
        )
        lists = [
            f"{title}: {', '.join(screen[key])}"
            for title, key in (
                ("Live at full rate", "full_rate"),
                ("Live, but slower than designed", "reduced_rate"),
                ("Refused by the flicker guard", "refused"),
            )
            if screen[key]
        ]
        for line in (*screen["notes"], *lists):
            yield textwrap.fill(
                line, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
            )
        yield from _fidelity(screen["monitor_fidelity"])
    yield ""
    for said in filter(None, (findings["monitor_statement"], findings["colour_management"])):
        yield textwrap.fill(said, 100, break_on_hyphens=False)
    for port in findings["serial_ports"]:
        denied = "" if port["permitted"] else " (no permission to open it)"
        yield f"Serial port {port['port']} {port['description']}".strip() + denied
    if not findings["serial_ports"]:
        yield "No serial ports. `fscview virtual-panel` stands in for a prototype."
    yield "The simulated eye, `render` and `measure` need none of the above."


def _fidelity(rows: list[dict[str, Any]]) -> Iterator[str]:
    if not rows:
        return
    yield "  With {response}, output is corrected at {brightness:.0%} brightness.".format(**rows[0])
    yield f"  {rows[0]['picture']:16}Light in the wrong field  Breakup here  Emulated  Fused ΔE00"
    line = "  {scheme:16}{stray_light:24.0%}{live_cbu:14.0%}{relative_cbu:10.0%}{live_de00:12.2f}"
    yield from (line.format(**row) for row in rows)
