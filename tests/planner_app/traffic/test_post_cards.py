from msgspec.structs import replace

import clearway
from tests.solver.junctions.crossroads import crossroads


def test_an_officer_is_told_each_stream_and_what_is_at_stake():
    names = {"west-centre": {"name": "High Street"}, "south-centre": {"name": "Mill Lane"}}
    links = names | {"centre-east": {"name": "High Street"}}
    problem = crossroads({"west": 300, "south": 200}, ["east"], links=links, control="all-way-stop")
    result = clearway.solve(replace(problem, extra={"coordinate_unit": "m"}), splits=0)
    (card,) = result.review.briefing.cards
    assert card.title.startswith("Control post C1: ")
    assert card.lines[1:3] == [
        "From High Street eastbound, straight on into High Street (about 300).",
        "From Mill Lane northbound, right into High Street (about 200).",
    ]
    assert card.lines[3].startswith("Without you: about") and card.lines[4].startswith("Be in place")
