"""Cost by kind, and the bounds closing on the least cost."""

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator

from planner_app.charts.style import inches_of, shortened
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.spending import cost_items
from solver.model import phrases

_MOST_PANELS = 2


def draw_costs(figure: FigureBase, review: Review, palette: Palette) -> None:
    """The kinds side by side, each with its largest items. Of more kinds, the totals and the dearest."""
    kinds = cost_items(review)
    if len(kinds) > _MOST_PANELS:
        totals = [(kind, sum(cost for _, cost in items)) for kind, items in kinds.items()]
        totals.sort(key=lambda total: -abs(total[1]))
        kinds = {"All": totals, totals[0][0]: kinds[totals[0][0]]}
    width, height = inches_of(figure)
    most = max(int((height - 0.4) / 0.19), 2)
    rows = min(most, max(map(len, kinds.values())))
    colours = (palette.departing, palette.arriving)
    panels = figure.subplots(1, len(kinds), sharex=True, squeeze=False)[0]
    for axes, (kind, items), colour in zip(panels, kinds.items(), colours, strict=False):
        axes.set_title(
            f"{kind}: {phrases.money(review.problem, sum(cost for _, cost in items))}", weight="bold"
        )
        if len(items) > most:
            rest = items[most - 1 :]
            items = [*items[: most - 1], (f"{len(rest):,} others", sum(cost for _, cost in rest))]
        bars = axes.barh(range(len(items)), [cost for _, cost in items], 0.68, color=colour)
        axes.bar_label(bars, [phrases.number(cost) for _, cost in items], padding=3)
        axes.set_yticks(range(len(items)), [shortened(name, width * 30 / len(kinds), 8) for name, _ in items])
        axes.set_ylim(max(rows, 4) - 0.5, -0.5)
        axes.margins(x=0.25)
        axes.set_xticks([])
        axes.grid(False)
        axes.spines["bottom"].set_visible(False)


def draw_bounds(figure: FigureBase, review: Review, palette: Palette) -> None:
    bounds = np.array(review.plan.bounds, np.float64)
    lower, upper = np.where(np.isfinite(bounds), bounds, np.nan).T
    rounds = np.arange(1, len(bounds) + 1)
    gap = 100 * (upper - lower) / np.maximum(np.abs(upper), 1e-300)
    has_gap = bool((gap > 1e-12).sum() > 1)
    panels = figure.subplots(1, 1 + has_gap, squeeze=False)[0]
    axes = panels[0]
    axes.fill_between(rounds, lower, upper, color=palette.travelling, alpha=0.5, linewidth=0)
    axes.plot(rounds, upper, "o-", markersize=3.5, color=palette.departing, label="Best plan so far")
    axes.plot(rounds, lower, "s--", markersize=3.5, color=palette.series[1], label="No plan costs less")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.set_ylabel(f"Cost ({review.problem.currency})" if review.problem.currency else "Cost")
    axes.legend()
    if has_gap:
        panels[1].semilogy(
            rounds, np.where(gap > 1e-12, gap, np.nan), "o-", markersize=3.5, color=palette.muted
        )
        panels[1].yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g} %"))
        panels[1].minorticks_off()
        panels[1].set_ylabel("Gap between them")
    for axes in panels:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set(xlabel="Round", xlim=(0.7, len(rounds) + 0.3))
