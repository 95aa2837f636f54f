"""A whole-numbered flow over time in which every terminal sends exactly its amount.

Source: Hoppe, section 7.2. A set is *tight* if it must send all that it can. When every prefix of some
order is tight, the lexicographic flow in that order is the answer. So keep the terminals in *blocks*,
with every union of leading blocks tight, and split blocks until each holds one terminal.

To split a block, give one of its sources two *twins* that go before the block and take over part of
its supply: one at a steady rate, the other at one unit a step for the last few steps. Let them take
all they can while the rest of the block stays feasible. One unit more would violate some set, so
that set is now tight. Blocks of sinks alone are split in the same way, with time run backwards.

The thesis finds the rate and the steps by bisection, with a feasibility test at each probe. Here each
violated set gives its own largest values, by static flows alone, and the next set is sought only
inside it, since minimisers shrink as the twins do. Blocks are independent, so only one is ever tested.

Precondition: the amounts are feasible and add up to 0.
Complexity: k - 1 splits for k terminals, each of at most k submodular minimisations and usually two.
"""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate

from solver.chains.chain import Changes
from solver.chains.feasibility import least_slack
from solver.chains.lexicographic import Outflow, lexicographic_flow
from solver.chains.network import Network
from solver.chains.quickest import last_not_negative
from solver.grid import UNLIMITED

Blocks = list[list[int]]


def transship(network: Network, amounts: Sequence[int], order: Sequence[int]) -> Changes:
    """`amounts` are positive at sources. `order` names every terminal; tight prefixes of it save work."""
    supply = list(amounts)
    # Sinks that take nothing go first and sources that send nothing go last, where both are idle.
    blocks = [[each] for each in order if not supply[each] and not network.is_source[each]]
    blocks += [[each for each in order if supply[each]]]
    blocks += [[each] for each in order if not supply[each] and network.is_source[each]]
    splits, is_inverted = max(map(len, blocks)) - 1, False
    while (left := sum(len(block) - 1 for block in blocks if block)) > 0:
        network.pulse.stage("Finding the flows", 1 - (left / splits) ** 2)
        places = (
            place for place, block in enumerate(blocks) if len(block) > 1 and network.is_source[block].any()
        )
        if (place := next(places, None)) is None:
            network, supply, blocks = _inverted(network, supply, blocks)
            is_inverted = not is_inverted
            continue
        before, block = _flat(blocks[:place]), blocks[place]
        if len(parts := _at_tight_prefixes(network, supply, before, block)) == 1:
            network, parts = _split(network, supply, before, block)
        blocks[place : place + 1] = parts
    if is_inverted:
        network, supply, blocks = _inverted(network, supply, blocks)
    order = _flat(blocks)
    if Outflow(network, order).shares(order) != [supply[terminal] for terminal in order]:
        raise AssertionError("the lexicographic flow does not send the amounts")
    return lexicographic_flow(network, order)


def _at_tight_prefixes(network: Network, supply: list[int], before: list[int], block: list[int]) -> Blocks:
    shares = Outflow(network, before + block).shares(block)
    parts: Blocks = [[]]
    slacks = accumulate(share - supply[terminal] for terminal, share in zip(block, shares, strict=True))
    for terminal, slack in zip(block, slacks, strict=True):
        parts[-1].append(terminal)
        if not slack:
            parts.append([])
    return [part for part in parts if part]


def _split(
    network: Network, supply: list[int], before: list[int], block: list[int]
) -> tuple[Network, Blocks]:
    """The network with twins, and the blocks that replace this one. Moves supply to the twins."""
    source = next(terminal for terminal in block if network.is_source[terminal])
    others = [terminal for terminal in block if terminal != source]
    if len(parts := _at_tight_prefixes(network, supply, before, [source, *others])) > 1:
        return network, parts
    twins, horizon = [network.terminal_count, network.terminal_count + 1], network.horizon

    def with_twins(rate: int, steps: int) -> Network:
        return network.with_twins(source, (rate, 1), (0, horizon - steps))

    def slack(rate: int, steps: int) -> int:
        shares = Outflow(with_twins(rate, steps), before + twins + tight).shares(tight)
        return sum(shares) - sum(supply[terminal] for terminal in tight)

    tight, rate = others, UNLIMITED - 1
    while True:
        rate = last_not_negative(partial(slack, steps=0), 0, rate + 1)
        steps = last_not_negative(partial(slack, rate), 0, horizon)
        widened = with_twins(rate, steps)
        least, violated = least_slack(Outflow(widened, before + twins + tight), tight, supply)
        if not least:
            break
        tight = violated
    supply += Outflow(widened, before + twins).shares(twins)
    supply[source] -= sum(supply[-2:])
    return widened, [twins[:1], twins[1:], tight, [terminal for terminal in block if terminal not in tight]]


def _inverted(network: Network, supply: list[int], blocks: Blocks) -> tuple[Network, list[int], Blocks]:
    return network.inverted(), [-amount for amount in supply], [block[::-1] for block in reversed(blocks)]


def _flat(blocks: Blocks) -> list[int]:
    return [terminal for block in blocks for terminal in block]
