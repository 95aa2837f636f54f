"""Where the money goes."""

from planner_app.results.review import Review


def cost_items(review: Review) -> dict[str, list[tuple[str, float]]]:
    """By kind, each link or node that costs anything; the dearest first."""
    if review.plan.status == "infeasible" and not review.has_course:
        return {}  # Its tanks would seem to fill and drain without limit, at a cost.
    problem, names, costs = review.problem, review.names, review.costs
    kinds = {
        "Pumping" if review.terms.link == "Pipeline" and not costs.pumps else "Transport": [
            (names.located_link(problem.link_index[link]), cost) for link, cost in costs.links.items()
        ],
        "Storage": [(names.place(problem.node_index[node]), cost) for node, cost in costs.storage.items()],
    }
    bills = [(names.located_link(problem.link_index[link]), bill) for link, bill in costs.pumps.items()]
    kinds = {
        "Energy": [(name, bill.energy_charge) for name, bill in bills],
        "Peak power": [(name, bill.demand_charge) for name, bill in bills],
        "Rate change": [(name, bill.change_charge) for name, bill in bills],
        **kinds,
    }
    noise = 1e-9 * abs(costs.total)
    kept = {kind: [item for item in items if abs(item[1]) > noise] for kind, items in kinds.items()}
    return {kind: sorted(items, key=lambda item: -abs(item[1])) for kind, items in kept.items() if items}
