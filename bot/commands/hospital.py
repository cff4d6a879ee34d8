"""/hospital: occupancy, and the admissions to expect."""

from rho7.bot import phrases
from rho7.bot.commands.call import Call
from rho7.bot.commands.indicators import indicator_lines
from rho7.bot.conversation import Reply, line


def hospital(call: Call) -> Reply:
    region = call.region()
    figures = call.figures(region)
    lines = [line(*phrases.title(figures), ": hospitals")]
    lines += indicator_lines(call, region, ["hospitals", "intensive-care", "intake"])
    return Reply(tuple(lines))
