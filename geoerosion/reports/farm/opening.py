"""What a farmer reads first: which fields lose too much, why, and what would help."""

from collections.abc import Sequence

from geoerosion.reports import trust
from geoerosion.reports.farm.diagnosis import Adviser, agents_of, is_dragged
from geoerosion.reports.farm.fields import Farm, Field, Figures, Plan, percent, state_of, times
from gis_io.display.pages import Markup, Page, bullets, element, shown

_MOST_CARDS, _MOST_NAMED, _MOST_REMARKS = 6, 24, 5
_TOLERANCE = "A field's tolerance is the most soil that it can lose in a year and stay productive."


def add_verdict(page: Page, farm: Farm) -> None:
    known = [field for field in farm.fields if field.state != "unknown"]
    above = [field for field in known if state_of(field.now) == "above"]
    if not (farm.per and known):
        return
    if farm.plan:
        verdict, details = _plan_verdict(known, above, farm.plan)
    elif above:
        verdict = f"{len(above):,} of {_count(known)} {'loses' if len(above) == 1 else 'lose'} too much soil"
        area_ha = sum(field.now["simulated_ha"] for field in above)
        share = _lost_t(above) / _lost_t(known)
        they = "It exceeds its tolerance, covers" if len(above) == 1 else "They exceed their tolerance, cover"
        area, give = farm.units.text(area_ha, "ha"), "gives" if len(above) == 1 else "give"
        details = [f"{they} {area} and {give} {percent(share)} of the fields' loss."]
    else:
        verdict = f"All {_count(known)} are within tolerance" if len(known) > 1 else "The field is within tolerance"
        partly = [field for field in known if field.state == "partly"]
        details = [f"In {_count(partly)}, the worst fifth of the land still loses too much."] * bool(partly)
    if not (farm.plan or above):
        details += _other_losses(farm, known)
    if not farm.has_wind:
        details.append("Only the loss by water is counted: wind erosion was not computed.")
    if outside := len(farm.fields) - len(known):
        details.append(f"{outside:,} more {'lies' if outside == 1 else 'lie'} outside the simulated land.")
    page.paragraph(verdict, kind="verdict")
    page.paragraph(" ".join([*details, _TOLERANCE]))


def _other_losses(farm: Farm, known: list[Field]) -> list[str]:
    """What the tolerance does not count, lest a farm that meets it be taken to have no trouble."""
    dragged = [one for one in known if is_dragged(one.now)]
    gullies = farm.units.text(cut_t := sum(one.now["gully_erosion_t"] for one in known), "t/yr")
    return [
        *[f"Tillage, which is not counted, drags more than the tolerance downhill within {_count(dragged)}."]
        * bool(dragged),
        *[f"Gullies, which are not counted, may cut {gullies}; their place is unvalidated."] * bool(cut_t >= 1),
    ]


def _plan_verdict(known: list[Field], above: list[Field], plan: Plan) -> tuple[str, list[str]]:
    mended, treated = [one for one in above if one.state != "above"], [one for one in known if one.practices]
    left, before_t, after_t = [one for one in known if one.state == "above"], _lost_t(known), _lost_t(known, True)
    if not mended:
        verdict = f"The plan treats {_count(treated)}" if treated else "The plan changes no field"
    elif len(mended) == len(above):
        verdict = f"The plan brings {'all ' * (len(above) > 2)}{_count(above)} down to tolerance"
    else:
        verdict = f"The plan brings {len(mended):,} of {_count(above)} down to tolerance"
    cost = shown(float(plan.treated["cost"].sum())) + plan.cost_period
    details = [f"It treats {len(treated):,} of the {_count(known)}, at a cost of {cost}."] * bool(treated)
    if helped := [one for one in mended if not one.practices]:
        details.append(f"Treating their neighbours is enough for {_count(helped)}.")
    if after_t < before_t:
        details.append(f"With it, the fields lose {percent(1 - after_t / before_t)} less soil.")
    if left:
        details.append(f"{_count(left)} {'stays' if len(left) == 1 else 'stay'} above tolerance.")
    return verdict, details + ["Every field is within tolerance already."] * (not above and not left)


def add_cards(page: Page, farm: Farm, adviser: Adviser) -> None:
    """A card for each of the fields that matter most, and the names of the next."""
    numbered = sorted(
        (one for one in enumerate(farm.fields) if one[1].state != "unknown"), key=lambda one: -_excess_t(one[1].now)
    )

    def having(state: str) -> list[tuple[int, Field]]:
        return [one for one in numbered if one[1].state == state]

    if farm.plan:
        treated = [one for one in numbered if one[1].practices and one[1].state != "above"]
        groups = {"What the plan does": treated, "Fields that stay above tolerance": having("above")}
    elif not farm.per:
        groups = {"The fields that lose most": [one for one in numbered if _excess_t(one[1].now) > 0][:_MOST_CARDS]}
    elif above := having("above"):
        groups = {"Where to act first": above}
    else:
        nearest = sorted(numbered, key=lambda one: -one[1].now["tolerance_ratio"])[: _MOST_CARDS // 2]
        groups = {"Fields to watch": having("partly") or [one for one in nearest if one[1].now["soil_loss_t_ha"]]}
    for heading, chosen in groups.items():
        if not chosen:
            continue
        page.heading(heading)
        if farm.per and len(chosen) > 1 and state_of(chosen[0][1].now) == "above":
            page.paragraph("Those that lose most soil beyond their tolerance come first.", kind="quiet")
        cards = (_card(number, field, farm, adviser) for number, field in chosen[:_MOST_CARDS])
        page.add(element("div", *cards, kind="cards"))
        if rest := chosen[_MOST_CARDS:]:
            more = f" and {len(rest) - _MOST_NAMED:,} more, in the table" * (len(rest) > _MOST_NAMED)
            names = (Markup(opener(number, field.name, "chip") + " ") for number, field in rest[:_MOST_NAMED])
            page.paragraph("Also: ", *names, more)


def opener(number: int, text: str, kind: str = "link") -> Markup:
    """A button that opens a field's page."""
    return element("button", text, type="button", kind=kind, data_field=str(number))


def standing(field: Field, farm: Farm) -> str:
    """Its loss against its tolerance, in a sentence or two."""
    if (state := state_of(field.now)) == "unknown":
        return "It lies outside the land that was simulated, so it has no figures."
    loss = f"{farm.amount(field.now['soil_loss_t_ha'])} {farm.units.name('t/ha')}{farm.per}"
    if state == "storm":
        return f"It loses {loss} in this storm."
    against = f"{times(field.now['tolerance_ratio'])} its" if state == "above" else "within its"
    text = f"It loses {loss}, {against} tolerance of {farm.amount(field.now['tolerance_t_ha'])}."
    if field.planned:
        text += f" With the plan it loses {farm.amount(field.planned['soil_loss_t_ha'])}."
    elif state == "partly":
        text += f" Its worst fifth loses {farm.amount(field.now['worst_fifth_t_ha'])}."
    return text


def remarks(field: Field, farm: Farm, adviser: Adviser) -> dict[str, list[str]]:
    """Under their headings."""
    why, remedies = adviser.diagnosis(field.now)
    causes = "Worth knowing" if state_of(field.now) == "within" else "Why, as it is now" if farm.plan else "Why"
    if not (field.planned and farm.plan):
        parts = {causes: why, "What would help": remedies}
    else:
        cost = f"{shown(field.cost)}{farm.plan.cost_period}"
        plan = [f"Practice: {field.practices}", f"Cost: {cost}"] if field.practices else ["Nothing is done here."]
        plan += ["None of the practices that were tried brings it to tolerance."] * field.unreachable
        further = adviser.diagnosis(field.planned).remedies if field.state == "above" else []
        parts = {"The plan": plan, causes: why, "What else would help": further}
    return {heading: texts for heading, texts in parts.items() if texts}


def bars(field: Field, farm: Farm) -> list[tuple[str, float, str, str]]:
    """The label, length in %, figure and state of each."""
    if state_of(field.now) in ("unknown", "storm"):
        return []
    rows = [("Now" if field.planned else "Loss", field.now["soil_loss_t_ha"], state_of(field.now))]
    rows += [("With the plan", field.planned["soil_loss_t_ha"], field.state)] if field.planned else []
    rows += [("Tolerance", field.now["tolerance_t_ha"], "limit")]
    longest = max(t_ha for _, t_ha, _ in rows)
    return [(label, round(100 * t_ha / longest, 1), farm.amount(t_ha), state) for label, t_ha, state in rows]


def _card(number: int, field: Field, farm: Farm, adviser: Adviser) -> Markup:
    lines = (
        element("div", element("span", label), element("span", element("i", style=f"width:{width}%")), text, kind=state)
        for label, width, text, state in bars(field, farm)
    )
    parts = (
        element("div", element("h4", heading), bullets(texts[:_MOST_REMARKS]))
        for heading, texts in remarks(field, farm, adviser).items()
    )
    agent = next(iter(agents_of(field.now)), "water")
    return element(
        "article",
        element("h3", field.name),
        element("p", farm.about(field), kind="quiet"),
        element("p", element("b", standing(field, farm)), " ", trust.badge(agent)),
        element("div", *lines, kind="bars"),
        *parts,
        opener(number, "Open its page"),
        kind=f"card {field.state}",
    )


def _excess_t(now: Figures) -> float:
    """In a storm, and within the tolerance, that of the whole loss and of the worst fifth."""
    if (state := state_of(now)) == "storm":
        return float(now["soil_loss_t_ha"] * now["simulated_ha"])
    if state == "above":
        return float((now["soil_loss_t_ha"] - now["tolerance_t_ha"]) * now["simulated_ha"])
    return float((now["worst_fifth_t_ha"] - now["tolerance_t_ha"]) * now["simulated_ha"] / 5)


def _lost_t(fields: Sequence[Field], planned: bool = False) -> float:
    rows = [one.planned if planned and one.planned else one.now for one in fields]
    return float(sum(row["soil_loss_t_ha"] * row["simulated_ha"] for row in rows))


def _count(fields: Sequence[Field]) -> str:
    return f"{len(fields):,} field{'s' * (len(fields) != 1)}"
