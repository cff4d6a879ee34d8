import os
import pty
import select
import subprocess
import sys

import pytest

from tests.support.chatting import SURGE, calm_spain, places
from tests.support.servers import wait_until


@pytest.fixture
def spain(store, redis_url, rho7):
    rho7.env["RHO7_REDIS_URL"] = redis_url
    return calm_spain(store)


def test_ask_answers_and_shows_a_waiting_alert_once(spain, rho7):
    done = rho7("ask", "/subscribe", "Spain")
    assert done.stdout.startswith("Subscribed to Spain.")
    assert "Unsubscribe: rho7 ask '/unsubscribe =ES in:default'" in done.stderr
    spain.report(cases=SURGE)
    assert "EPG went over 100" in rho7("ask", "/top").stdout
    assert "EPG went over 100" not in rho7("ask", "/top").stdout


def test_chat_takes_numbered_choices_and_saves_charts(store, spain, rho7, tmp_path):
    places(
        store,
        ("LU", "Luxembourg", 9),
        ("BE-WLX", "Luxembourg", 90, "BE"),
        ("X", "[red]\x1b[2JX", 9),
        dataset="flu",
    )
    done = rho7("chat", "--dataset", "flu", "--charts", "out", input="Luxembourg\n2\n1\n/top\nquit\n/help\n")
    assert "[1] Luxembourg  [2] Luxembourg, Belgium" in done.stderr
    assert "High risk" in done.stdout
    assert "[red] [2JX" in done.stdout
    assert "Commands" not in done.stdout
    charts = list((tmp_path / "out").iterdir())
    assert [chart.read_bytes()[1:4] for chart in charts] == [b"PNG", b"PNG"]
    assert all(chart.name in done.stdout for chart in charts)


def test_an_alert_appears_while_the_prompt_waits(spain, rho7):
    keyboard, screen = pty.openpty()
    shown = bytearray()

    def shows(text):
        while select.select([keyboard], [], [], 0)[0]:
            shown.extend(os.read(keyboard, 4096))
        return text.encode() in shown

    command = [sys.executable, "-m", "rho7", "chat"]
    with subprocess.Popen(
        command, env=rho7.env, cwd=rho7.folder, stdin=screen, stdout=screen, stderr=screen
    ) as chat:
        try:
            os.write(keyboard, b"/subscribe Spain\n")
            wait_until(lambda: shows("[1] Unsubscribe"))
            spain.report(cases=SURGE)
            wait_until(lambda: shows("EPG went over 100"))
            os.write(keyboard, b"quit\n")
            assert chat.wait(60) == 0
        finally:
            chat.kill()
            os.close(keyboard)
            os.close(screen)
