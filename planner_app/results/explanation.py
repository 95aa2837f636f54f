"""Why a plan takes as long as it does, and what would help."""

from collections import Counter
from collections.abc import Sequence

from planner_app.results.review import TOP_BOTTLENECKS, Review
from planner_app.results.summary import Listing, amount_title
from solver.analysis.bottlenecks import Bottleneck, Widening
from solver.analysis.causes import Cause
from solver.model import phrases


def explanation_title(review: Review) -> str:
    titles = {
        "time": "Why it takes this long",
        "cost": "Where capacity is short",
        "moved": "Why no more gets through",
    }
    return (
        "What stands in the way"
        if review.plan.status == "infeasible"
        else titles[review.problem.task.traits.objective]
    )


def explanation(review: Review) -> str:
    """A sentence or two; empty where there is nothing to explain."""
    plan, problem = review.plan, review.problem
    if plan.shortfalls:
        return ""  # Its notes name a cause that has been verified.
    if not review.has_course or plan.route:
        cut = list(dict.fromkeys(review.names.link(problem.link_index[link]) for link in plan.cut_links))
        return f"Too little can get through {phrases.listing(cut, 4)}." if cut else ""
    names = list(dict.fromkeys(bottleneck_name(review, each) for each in review.bottlenecks))
    links, are = phrases.listing(names, TOP_BOTTLENECKS + 1), "is" if len(names) == 1 else "are"
    if (cause := review.cause) and cause.kind != "bottleneck":
        also = f" Wider roads would help too, but less: {links} {are} full." if links else ""
        return _other_cause(review, cause) + also
    if cause and not cause.gain:
        example = f" Widening {links} alone saves nothing." if links else ""
        return f"Many roads are full at once, so no few of them set the time.{example}"
    if plan.cut_links or plan.cut_sources:
        return _from_the_cut(review, links, are)
    if cause and names:
        top = dict.fromkeys(bottleneck_name(review, each) for each in review.bottlenecks[:TOP_BOTTLENECKS])
        first, saved = phrases.listing(list(top)), phrases.rough_duration(problem, cause.gain)
        return f"A bottleneck sets the time. With more capacity on {first}, it would take {saved} less."
    if any(worth > 0 for worth in plan.link_worth.values()) and links:
        return f"More capacity would be worth most on {links}."
    fullest = f"{links} {are} full the most." if links else "No link is ever full."
    if problem.task.traits.is_about_cost or plan.order:
        return fullest
    if problem.task.budget is not None:
        return f"{fullest} The budget, however, may be the tighter limit."
    return f"{fullest} This method gives no minimum cut to prove what sets the result."


def _other_cause(review: Review, cause: Cause) -> str:
    problem, names = review.problem, review.names
    when, saved = phrases.when(problem, cause.time), phrases.rough_duration(problem, cause.gain)
    places = phrases.listing([names.place(problem.node_index[node]) for node in cause.nodes], 3)
    where = (problem.node(cause.nodes[0]).zone or places) if cause.nodes else ""
    if cause.kind == "closure":
        roads = phrases.listing(
            [*dict.fromkeys(names.link(problem.link_index[link]) for link in cause.links)][:3]
        )
        what = (
            f"Some must wait for {roads} to open again, {when}"
            if cause.time
            else f"The plan cannot count on {roads or 'every way out'} throughout"
        )
        return f"A closure sets the time. {what}. With every road open it would take {saved} less."
    if cause.kind == "shelter":
        return f"Full shelters set the time. With more room at {places}, it would take {saved} less."
    if cause.kind == "order":
        return f"Keeping the order simple sets the time. With no limit on splits it would take {saved} less."
    if cause.kind == "stage":
        group, then = cause.zone or places or "The last group", when.removeprefix("at ").removeprefix("on ")
        sooner = (
            f"With no stages it would take {saved} less." if cause.gain else "Wider roads would not help."
        )
        return f"A late stage sets the time: {group} is not told to go until {then}. {sooner}"
    if cause.kind == "drive":
        return f"No road holds the plan up. The time is that of the longest way, from {where}."
    most = review.milestones.get(90)
    lead = "" if most is None else f"Nine in ten have arrived after {phrases.minutes(problem, most)}. "
    return f"{lead}No road holds the plan up: it ends with the last to set off, from {where}, {when}."


def _from_the_cut(review: Review, links: str, are: str) -> str:
    sources, limit = (
        _source_names(review),
        "amount" if review.problem.task.traits.objective == "moved" else "time",
    )
    if review.problem.task.traits.has_machines:
        passed_on = f", and {links} can pass on no more in time" if links else ""
        return f"The jobs at {sources or 'the busiest machines'} set the time: work never stops{passed_on}."
    if not links:
        return f"The way from {sources or 'the furthest source'} sets the {limit}: it is long or starts late."
    held = f"{links}, which cannot carry any more in time"
    return f"The {limit} is set by {sources}, behind {held}." if sources else f"The limit is {held}."


def bottleneck_name(review: Review, bottleneck: Bottleneck) -> str:
    return review.names.link(review.problem.link_index[bottleneck.link])


def widening_title(review: Review) -> str:
    links = [review.problem.link(each.link) for each in review.bottlenecks[:TOP_BOTTLENECKS]]
    return "One more lane" if any(link.lanes for link in links) else "Twice the capacity"


def bottleneck_listing(review: Review, most: int = TOP_BOTTLENECKS) -> Listing:
    """With what widening each would bring, once that has been tried."""
    problem = review.problem
    gains = {each.bottlenecks: gain(review, each) for each in review.widenings}
    rows = [
        [
            f"{rank}. {bottleneck_name(review, each)}",
            review.counted(each.carried),
            phrases.rough_duration(problem, each.time_full),
            gains.get((each,), ""),
        ]
        for rank, each in enumerate(review.bottlenecks[:most], 1)
    ]
    rows += [[_together(tried), "", "", text] for tried, text in gains.items() if len(tried) > 1]
    header = [review.terms.link, amount_title(problem), "Full for", widening_title(review)]
    width = 4 if gains else 3
    return Listing(explanation_title(review), header[:width], [row[:width] for row in rows])


def gain(review: Review, widening: Widening) -> str:
    """saves 12 min; or 40 vehicles fewer stranded."""
    problem, before, after = review.problem, widening.before, widening.after
    if before.value is None or after.value is None:
        return "still no plan" if after.value is None else "makes a plan possible"
    if after.stranded < before.stranded:
        return f"{phrases.amount(problem, before.stranded - after.stranded)} fewer stranded"
    change = before.loss[1] - after.loss[1]
    if change <= 1e-7 * abs(before.value):
        return "no gain"
    verb, wording = {
        "time": ("saves", phrases.duration),
        "cost": ("saves", phrases.money),
        "moved": ("adds", phrases.amount),
    }[after.metric]
    return f"{verb} {'' if before.is_proved and after.is_proved else 'about '}{wording(problem, change)}"


def _together(tried: Sequence[Bottleneck]) -> str:
    return "Both together" if len(tried) == 2 else f"1 to {len(tried)} together"


def _source_names(review: Review) -> str:
    """By district where there are any, those that send the most first."""
    problem, sent = review.problem, Counter[str]()
    for node_id in review.plan.cut_sources:
        node = problem.node(node_id)
        name = node.zone or review.names.place(problem.node_index[node_id])
        sent[name] += round(review.plan.terminals.get(node_id, 0))
    return phrases.listing([name for name, _ in sent.most_common()], 4)
