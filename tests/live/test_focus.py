from fscview.live.focus import Focus


def after(focus, *steps):
    """Each step lasts 0.4 s, and is (active, plugged)."""
    verdicts = []
    for index, step in enumerate(steps):
        for look in range(8):
            focus.look(0.4 * index + 0.05 * look, *step)
        verdicts.append(focus.ours)
    return verdicts


def test_the_keyboard_goes_and_comes_back():
    assert after(Focus(), [True], [False], [True]) == [True, False, True]


def test_a_window_that_never_gets_it_does_not_have_it():
    assert after(Focus(), [False]) == [False]


def test_it_stays_with_the_launcher_until_this_window_has_had_it():
    assert after(Focus(launcher_keeps_it=True), [False], [True], [False]) == [True, True, False]


def test_unplugging_gives_it_to_nobody_else():
    steps = (True, True), (False, False), (False, True)
    assert after(Focus(), *steps) == [True, True, False]


def test_a_keyboard_that_flits_about_does_not_make_the_pause_flicker():
    focus = Focus()
    after(focus, [False])
    for look in range(100):
        focus.look(1 + 0.05 * look, look % 4 < 2)
        assert not focus.ours
