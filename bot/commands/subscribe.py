"""/subscribe, /unsubscribe and /subscriptions."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from rho7.bot import phrases
from rho7.bot.commands.call import Call, Question, say
from rho7.bot.commands.mute import mute_lines
from rho7.bot.commands.status import summary
from rho7.bot.commands.targets import command_of, name_of, read_subscription
from rho7.bot.conversation import Button, Line, Reply, bold, line
from rho7.bot.digests import describe_schedule
from rho7.bot.notices import mark_of
from rho7.bot.phrases import BLANK, italic
from rho7.bot.rule_words import condition, sentence, watches
from rho7.epi.errors import Refusal
from rho7.epi.watches import STANDARD, WARNING, expand, obstacle
from rho7.report.words import day, listing, some
from rho7.state.chats import Chat, Subscription, edit_chat
from rho7.state.notices import Notice
from rho7.state.regions import Region, read_regions, signal_names
from rho7.state.store import Write
from rho7.state.subscriptions import add_subscription, bring_up_to_date, check_room, followed, prune_ledger

_NAMES_PER_LINE = 12
_BUTTONS = 8


def subscribe(call: Call) -> Reply:
    if not call.text:
        example = f"/subscribe {call.example}"
        raise Refusal(f"Which place? Try {example}, or with your own threshold: {example} epg>150")
    asked = read_subscription(call)
    asked = replace(asked, rules=asked.rules or (STANDARD,))
    regions = _regions_of(call, asked)
    _check_applies(call, asked, regions)

    def change(record: Chat, write: Write) -> tuple[Subscription, bool, list[Notice]]:
        before = list(record.subscriptions)
        whole = add_subscription(record, asked)
        check_room(record, call.options.subscriptions_per_chat)
        wanted = followed(call.store, [whole], call.methods)[call.dataset]
        news = bring_up_to_date(call.store, write, call.request.chat, call.dataset, wanted, call.method)
        return whole, whole in before, news

    whole, known, news = edit_chat(call.store, call.request.chat, change)
    lines = [
        line(f"{'Already subscribed' if known else 'Subscribed'} to ", bold(name_of(call, whole)), "."),
        line(f"You will hear of: {_watched(call, whole, regions)}."),
        *mute_lines(call.chat, call.now),
        BLANK,
    ]
    if whole.place and not whole.parts:
        figures = call.figures(regions[0])
        lines += [
            *summary(figures),
            *(line(f"{mark_of(notice)} {sentence(notice)}") for notice in news if notice.rule != "stale"),
        ]
        lines += [phrases.date_line(figures)] * (not figures.stale) + phrases.flag_lines(figures.flags)
    else:
        lines += _standing_in_many(news, len(regions), known=known)
    return Reply(tuple(lines), (Button("Unsubscribe", command_of("unsubscribe", whole)),))


def _regions_of(call: Call, subscription: Subscription) -> list[Region]:
    ids = followed(call.store, [replace(subscription, rules=())], call.methods)[subscription.dataset]
    return list(read_regions(call.store, subscription.dataset, ids).values())


def _obstacle(call: Call, dataset: str, rule: str, regions: Sequence[Region]) -> str | None:
    """Why the rule can never fire in any of the regions, as their data are now."""
    method = call.methods[dataset]
    kinds = {(region.counted, signal_names(region.signals), bool(region.population)) for region in regions}
    reasons = [obstacle(rule, method, *kind) for kind in kinds]
    return reasons[0] if reasons and all(reasons) else None


def _check_applies(call: Call, asked: Subscription, regions: Sequence[Region]) -> None:
    """Silence from a rule that cannot fire would pass for calm."""
    named = [rule for rule in asked.rules if rule != STANDARD]
    reasons = [_obstacle(call, asked.dataset, rule, regions) for rule in named]
    if len(named) == len(asked.rules) and all(reasons):
        raise Refusal(
            f"That alert could never fire for {name_of(call, asked)}: {reasons[0]}. See /explain rules."
        )


def _watched(call: Call, subscription: Subscription, regions: Sequence[Region]) -> str:
    method, counted = call.methods[subscription.dataset], regions[0].counted if regions else "cases"
    rules = [
        r for r in expand(subscription.rules, method) if not _obstacle(call, subscription.dataset, r, regions)
    ]
    return (
        listing(list(dict.fromkeys(what for rule in rules if (what := watches(rule, method, counted)))))
        or "nothing"
    )


def _standing_in_many(news: Sequence[Notice], places: int, *, known: bool) -> list[Line]:
    """Every place is named, since each will get its all-clear."""
    names: dict[str, list[str]] = defaultdict(list)
    for notice in sorted(news, key=lambda notice: (notice.rule, -notice.level, -(notice.latest.epg or 0))):
        names[condition(notice) if notice.state == "firing" else f"over: {condition(notice)}"].append(
            notice.name
        )
    if not names:
        return [
            line(
                f"That is {some(places, 'place')}. "
                + ("There is nothing new." if known else "No alert stands now.")
            )
        ]
    lines = [line(f"That is {some(places, 'place')}. As things stand:")]
    for what, found in names.items():
        lines.append(line(bold(f"{what} ({len(found):,})")))
        lines += [
            line("; ".join(found[at : at + _NAMES_PER_LINE])) for at in range(0, len(found), _NAMES_PER_LINE)
        ]
    newest = max((notice.latest.date for notice in news if notice.latest.date), default=None)
    return lines + ([italic(f"Data to {day(newest)}.")] if newest else [])


def unsubscribe(call: Call) -> Reply:
    own = call.chat.subscriptions
    if not own:
        return say("This chat has no subscriptions.")
    if not call.text:
        raise Question(
            "Which subscription should end?", [*_ending_buttons(call), Button("All", "/unsubscribe all")]
        )
    asked = None if call.text.lower() == "all" else read_subscription(call, among=own)
    if asked and not any(each.key == asked.key for each in own):
        raise Question(
            f"This chat has no subscription to {name_of(call, asked)}. It has these:", _ending_buttons(call)
        )

    def change(record: Chat, write: Write) -> list[Subscription]:
        kept = [_without(call, each, asked) for each in record.subscriptions] if asked else []
        record.subscriptions = [each for each in kept if each.rules]
        prune_ledger(call.store, write, call.request.chat, record, call.methods)
        return record.subscriptions

    left = edit_chat(call.store, call.request.chat, change)
    if asked is None:
        return say(f"Ended {some(len(own), 'subscription')}.")
    name = bold(name_of(call, asked))
    if rest := next((each for each in left if each.key == asked.key), None):
        changed = "Changed" if rest not in own else "No such rule was on for"
        return Reply(
            (
                line(f"{changed} ", name, "."),
                line(f"You still hear of: {_watched(call, rest, _regions_of(call, rest))}."),
            )
        )
    lines = [line("Unsubscribed from ", name, ".")]
    if not asked.parts and asked.place in followed(call.store, left, call.methods)[asked.dataset]:
        lines.append(line("A wider subscription still covers it: see /subscriptions."))
    return Reply(tuple(lines))


def _without(call: Call, subscription: Subscription, ended: Subscription) -> Subscription:
    if subscription.key != ended.key:
        return subscription
    method = call.methods[subscription.dataset]
    rules = [rule for rule in subscription.rules if ended.rules and rule not in ended.rules]
    dropped = {*ended.rules, *([WARNING] if "epg-high" in ended.rules else [])}
    if dropped & set(expand(rules, method)):
        rules = [rule for rule in expand(rules, method) if rule not in dropped]
    return replace(subscription, rules=tuple(rules))


def subscriptions(call: Call) -> Reply:
    chat = call.chat
    lines = (
        [line(bold("Subscriptions"))]
        if chat.subscriptions
        else [line(f"This chat has no subscriptions. Try /subscribe {call.example}")]
    )
    for each in chat.subscriptions:
        lines.append(
            line("• ", bold(name_of(call, each)), f": {_watched(call, each, _regions_of(call, each))}")
        )
    if chat.digest:
        lines.append(line(f"Digest: {describe_schedule(chat.digest)}."))
    return Reply((*lines, *mute_lines(chat, call.now)), tuple(_ending_buttons(call)))


def _ending_buttons(call: Call) -> list[Button]:
    return [
        Button(f"End {name_of(call, each)}", command_of("unsubscribe", each))
        for each in call.chat.subscriptions[:_BUTTONS]
    ]
