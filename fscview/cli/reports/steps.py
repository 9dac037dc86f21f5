"""What `fscview characterise` says of grey-to-grey steps."""

from typing import Any

from fscview.cli.output import print_table


def print_steps(found: dict[str, Any]) -> None:
    codes, filled = found["codes"], found["filled"]

    def cell(start: float, end: float, ms: float) -> str:
        return "" if start == end else f"{'*' * ([start, end] in filled)}{ms:#.3g}".rstrip(".")

    print(f"{found['steps']} steps. From 10% to 90% in ms, with starts down and ends across:\n")
    rows = [
        [f"{start:g}", *(cell(start, end, ms) for end, ms in zip(codes, row, strict=True))]
        for start, row in zip(codes, found["times_ms"], strict=True)
    ]
    print_table(["", *(f"{code:g}" for code in codes)], rows, 0)
    print("\n* Not measured, and filled in from the others." if filled else "")
    if found["overdrive"]:
        print(
            f"The monitor drives a step up to {max(map(max, found['overdrive'])):.0%} past its end "
            f"for {found['overdrive_ms']:.1f} ms. The times are the LC's own, without that."
        )
    if found["left_out_rms"] is not None:
        print(
            "On steps left out of the fit, over six fields at 240 Hz: {left_out_rms:.1%} of the "
            "step RMS, and {left_out_max:.1%} for the worst.".format(**found)
        )
