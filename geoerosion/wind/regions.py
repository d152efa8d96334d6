"""Accounts of the soil lost, deposited and carried across the edge of each region."""

from collections.abc import Iterable
from typing import Annotated, NamedTuple

import numpy as np

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.wind.state import Flux, suspension

SIZE_CLASSES = ("saltation", "suspension", "pm10")  # PM10 is part of suspension
NO_REGION = -1


class Account(Record):
    """One region's soil in kg, by size class."""

    loss: Annotated[Array, 3]  # of the nodes that lost that class in a storm
    deposition: Annotated[Array, 3]  # on those that gained it
    leaving: Annotated[Array, (4, 3)]  # across each compass side
    entering: Annotated[Array, (4, 3)]
    into_channels: float  # saltation


class Regions(NamedTuple):
    """Regions may overlap, so nodes are grouped in zones: the nodes that lie in the same regions."""

    zone: Array  # per node
    members: Array  # [zone, slot] its regions, then NO_REGION


def regions_of(node_sets: Iterable[Array], nodes: int) -> Regions:
    """From the flat indices of each region's nodes."""
    zone, members = np.zeros(nodes, np.int32), [list[int]()]
    for region, inside in enumerate(node_sets):
        split, part = np.unique(zone[inside], return_inverse=True)
        zone[inside] = len(members) + part
        members += [[*members[old], region] for old in split]
    slots = max(map(len, members)) + 1
    return Regions(zone, np.array([regions + [NO_REGION] * (slots - len(regions)) for regions in members], np.int32))


@equation
def _by_size(flux: Flux) -> tuple[float, float, float]:
    return flux.saltation, suspension(flux), flux.pm10


@equation
def book_change(members: Array, zone: int, accounts: Table[Account], band: int, loss_kg: Flux) -> None:
    """Enter one node's net loss in a storm."""
    slot = 0
    while members[zone, slot] != NO_REGION:
        account = accounts[band, members[zone, slot]]
        for size, mass_kg in enumerate(_by_size(loss_kg)):
            account.loss[size] += max(mass_kg, 0.0)
            account.deposition[size] += max(-mass_kg, 0.0)
        slot += 1


@kernel
def book_drift(members: Array, zone: int, accounts: Table[Account], band: int, mass_kg: float) -> None:
    """Enter saltation that a channel or pond has caught."""
    for region in members[zone]:
        if region != NO_REGION:
            accounts[band, region].into_channels += mass_kg


@kernel
def book_crossing(
    members: Array, zones: tuple[int, int], toward: int, accounts: Table[Account], band: int, mass_kg: Flux
) -> None:
    """Enter soil that moves from one zone to another, towards a compass side."""
    for slot in range(members.shape[1]):
        left, entered = members[zones[0], slot], members[zones[1], slot]
        for size, carried_kg in enumerate(_by_size(mass_kg)):
            if left != NO_REGION and not _holds(members, zones[1], left):
                accounts[band, left].leaving[toward, size] += carried_kg
            if entered != NO_REGION and not _holds(members, zones[0], entered):
                accounts[band, entered].entering[(toward + 2) % 4, size] += carried_kg


@equation
def _holds(members: Array, zone: int, region: int) -> bool:
    found = False
    for slot in range(members.shape[1]):
        found |= members[zone, slot] == region
    return found
