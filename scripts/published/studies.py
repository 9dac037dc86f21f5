"""What was published of the observer studies. Only their observers' results could give ours."""


def rows(_data):
    for what, published, study in (
        ("White blocks' ratings against RCS, the best r", "0.968", "white-blocks"),
        ("Threshold angles against RCS, r", "0.941", "white-thresholds"),
        ("The lowest r of those two studies", "0.836", ""),
    ):
        again = f" The [study](studies.md) `{study}` runs it again." if study else ""
        yield what, published, "Not computed", f"The observers' results are not available.{again}"
