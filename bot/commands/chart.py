"""/chart: incidence with the forecast, and the risk diagram."""

from rho7.bot import phrases
from rho7.bot.commands.call import Call
from rho7.bot.conversation import Picture, Reply, line
from rho7.epi.errors import Refusal


def chart(call: Call) -> Reply:
    from rho7.report import charts  # Matplotlib takes long to load, and no other command needs it

    drawers = {"incidence": charts.incidence_png, "risk": charts.risk_png}
    kind = call.take_last_word(list(drawers))
    region = call.region(kind)
    figures = call.figures(region)
    lines = [line(*phrases.title(figures), f": {phrases.brief(figures)}")]
    pictures = []
    for name in [kind] if kind else drawers:
        try:
            pictures.append(Picture(*drawers[name](call.view, region)))
        except Refusal as refusal:
            if line(str(refusal)) not in lines:
                lines.append(line(str(refusal)))
    buttons = call.button("Forecast", "forecast", region.id), call.button("Status", "status", region.id)
    return Reply(tuple(lines), buttons, tuple(pictures))
