from hypothesis import given
from hypothesis import strategies as st

from rho7.bot.conversation import Button, Reply, Span, bold, line
from rho7.bot.messengers.splitting import length, shorten, split_text

spans = st.builds(Span, st.text("ab <😀\n", max_size=30), st.sampled_from(["plain", "bold", "code"]))
replies = st.builds(Reply, st.lists(st.lists(spans, max_size=3).map(tuple), max_size=8).map(tuple))


def visible(*parts):
    every = (span for part in parts for spans in part.lines for span in spans)
    return [(letter, span.style) for span in every for letter in span.text if not letter.isspace()]


@given(replies, st.integers(2, 40))
def test_every_part_fits_and_nothing_is_lost_or_restyled(reply, limit):
    parts = split_text(reply, limit)
    assert all(part.text.strip() and length(part.text) <= limit for part in parts)
    assert visible(*parts) == visible(reply)


def test_the_cut_falls_between_lines_and_the_buttons_come_last():
    buttons = (Button("More", "/top"),)
    parts = split_text(Reply((line("one ", bold("two")), line("three"), line("four")), buttons), 13)
    assert [(part.text, part.buttons) for part in parts] == [("one two\nthree", ()), ("four", buttons)]


def test_a_long_line_is_cut_at_a_space():
    assert [part.text for part in split_text(Reply((line("one two three"),)), 10)] == ["one two ", "three"]


def test_an_emoji_counts_twice():
    assert shorten("😀😀😀", 5) == "😀😀…"
