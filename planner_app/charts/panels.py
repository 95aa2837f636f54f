"""Small multiples over time: levels against their limits, and rates against tariffs."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from planner_app.charts.style import inches_of, set_amount_axis, set_time_axis, shortened
from planner_app.results.focus import NOTHING, Focus
from planner_app.results.levels import Level
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.small_plots import KEY_INCHES, PANEL_INCHES, panel_columns, price_of, priced_links
from planner_app.results.summary import amount_title
from solver.model import Floats, Varying, phrases
from solver.model.normal_form import normalised
from solver.model.profile import change_times, value_at
from solver.pumping.shortfalls import summed

_TROUBLES = {
    "shortage": "{} short",
    "overflow": "{} overflows",
    "min_stock": "{} below the least",
    "closing_stock": "ends {} low",
}


def draw_levels(figure: FigureBase, review: Review, palette: Palette, focus: Focus = NOTHING) -> None:
    panels = _panels(figure, review, "levels", len(review.levels))
    levels = sorted(review.levels, key=lambda level: level.node not in focus.nodes)
    for axes, level in zip(panels, levels, strict=False):
        times, values = (
            np.append(level.curve.times, review.end),
            np.append(level.curve.values, level.curve.final),
        )
        axes.fill_between(times, values, color=palette.arriving, alpha=0.25, linewidth=0)
        axes.plot(times, values, color=palette.arriving, linewidth=1.3)
        top = _draw_limit(axes, level.limit, review.end, palette)
        if level.is_tank:
            top = max(top, _draw_tank_rules(axes, review, level, palette))
        set_amount_axis(axes, "", 1.1 * max(top, level.peak), ticks=3)
        is_odd = not level.is_tank and review.levels[0].is_tank
        _set_title(axes, review.names.place(level.node) + " (delivered)" * is_odd, level.node in focus.nodes)
    held = Patch(color=palette.arriving, alpha=0.5, label=amount_title(review.problem))
    marks = {
        label: mark for axes in panels for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    _add_key(figure, [held, _limit_key("Limit", palette), *marks.values()], len(panels), len(review.levels))


def draw_rates(figure: FigureBase, review: Review, palette: Palette, focus: Focus = NOTHING) -> None:
    problem, links, loads = normalised(review.ledger.problem), priced_links(review), review.usage.loads
    links.sort(key=lambda link: link not in focus.links)
    panels = _panels(figure, review, "rates", len(links))
    for axes, link in zip(panels, links, strict=False):
        own = loads.where(loads.owner == link)
        times = np.column_stack([own.start, own.start, own.end, own.end]).ravel()
        axes.fill_between(
            times, np.outer(own.rate, [0, 1, 1, 0]).ravel(), color=palette.departing, alpha=0.6, linewidth=0
        )
        top = _draw_limit(axes, problem.links[link].capacity, review.end, palette)
        set_amount_axis(axes, "", 1.1 * max(top, own.rate.max()), ticks=3)
        _set_title(axes, review.names.located_link(link), link in focus.links)
        times, tariff = _outline(price_of(problem.links[link]), review.end)
        prices = axes.twinx()
        prices.plot(times, tariff, color=palette.series[1], linewidth=1.1)
        set_amount_axis(prices, "", 1.25 * max(tariff.max(), 0), ticks=3)
        prices.set_ylim(bottom=min(1.1 * tariff.min(), 0))
        prices.grid(False)
        prices.tick_params(right=False, labelcolor=palette.series[1])
    unit = problem.amount_unit or "units"
    per = {
        "a kWh" if price_of(each) is each.tariff and problem.time_unit == "h" else "a unit"
        for each in (problem.links[link] for link in links)
    }
    priced = " or ".join(sorted(per))
    key = [
        Patch(color=palette.departing, alpha=0.6, label=f"Rate ({unit}/{problem.time_unit}), left"),
        _limit_key("Capacity", palette),
        Line2D(
            [], [], color=palette.series[1], label=f"Tariff ({problem.currency or 'cost'} {priced}), right"
        ),
    ]
    _add_key(figure, key, len(panels), len(links))


def _draw_tank_rules(axes: Axes, review: Review, level: Level, palette: Palette) -> float:
    """The least and closing stocks, and where the tank runs short or spills. Gives the highest mark."""
    node, top = review.problem.nodes[level.node], 0.0
    if level.least:
        times, least = _outline(level.least, review.end)
        axes.plot(times, least, color=palette.alarm, linewidth=1, linestyle=":", label="Least stock")
        top = least.max()
    if node.closing_stock and review.problem.task.fills:
        axes.plot(
            review.end,
            node.closing_stock,
            "<",
            ms=5,
            clip_on=False,
            color=palette.text,
            label="Closing stock",
        )
        top = max(top, node.closing_stock)
    own = tuple(each for each in review.plan.shortfalls if each.place == node.id and each.kind in _TROUBLES)
    for each in own:
        label, colour = ("Overflow", palette.waiting) if each.kind == "overflow" else ("Short", palette.alarm)
        start = min(each.start, each.end - review.end / 100)  # so that an instant can be seen
        axes.axvspan(
            start, max(each.end, review.end / 100), color=colour, alpha=0.3, linewidth=0, label=label
        )
    if said := [_TROUBLES[each.kind].format(phrases.number(each.amount)) for each in summed(own)]:
        ground = {"facecolor": palette.ground, "alpha": 0.8, "linewidth": 0, "pad": 1}
        axes.text(
            0.02,
            0.04,
            "\n".join(said),
            transform=axes.transAxes,
            color=palette.alarm,
            size=7,
            va="bottom",
            bbox=ground,
        )
    return top


def _panels(figure: FigureBase, review: Review, name: str, wanted: int) -> list[Axes]:
    """As many as can be read in the space."""
    width, height = inches_of(figure)
    columns = min(panel_columns(review, name, width), wanted)
    count = min(wanted, columns * max(int((height - KEY_INCHES) / PANEL_INCHES + 0.05), 1))
    panels = [figure.add_subplot(math.ceil(count / columns), columns, place + 1) for place in range(count)]
    for axes in panels:
        set_time_axis(axes, review.problem, review.end, titled=False)
    return panels


def _set_title(axes: Axes, title: str, is_selected: bool) -> None:
    axes.set_title(
        shortened(title, inches_of(axes)[0] * 72 * 1.1, 8.5),
        pad=3,
        weight="bold" if is_selected else "normal",
    )


def _add_key(figure: FigureBase, key: list[Artist], shown: int, wanted: int) -> None:
    if shown < wanted:
        key = [*key, Patch(alpha=0, label=f"Showing {shown} of {phrases.number(wanted)}")]
    figure.legend(handles=key, loc="outside upper center", ncols=len(key), borderaxespad=0.1)


def _limit_key(label: str, palette: Palette) -> Line2D:
    return Line2D([], [], color=palette.alarm, linewidth=1, linestyle="--", label=label)


def _draw_limit(axes: Axes, limit: Varying, end: float, palette: Palette) -> float:
    """Gives its highest finite value."""
    times, values = _outline(limit, end)
    axes.plot(
        times, np.where(values < math.inf, values, np.nan), color=palette.alarm, linewidth=1, linestyle="--"
    )
    return float(values[values < math.inf].max(initial=0))


def _outline(quantity: Varying, end: float) -> tuple[Floats, Floats]:
    knots = np.unique(np.clip([0, *change_times(quantity, end), end], 0, end))
    values = np.column_stack([value_at(quantity, knots, just_before=True), value_at(quantity, knots)])
    return np.repeat(knots, 2)[1:-1], values.ravel()[1:-1]
