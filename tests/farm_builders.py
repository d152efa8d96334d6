"""Loads managements without a landscape."""

import pytest

import geoerosion
from geoerosion.inputs.farming.catalogue import load_catalogue, stock_catalogue
from geoerosion.inputs.farming.managements import load_managements
from geoerosion.inputs.farming.rotations import date_of
from geoerosion.land.field_work.operations import ACTIONS, PLANT, TILL
from geoerosion.project.places import blame_on
from gis_io.errors import Report


def loaded(**sections):
    """The managements by key, the catalogue, and the warnings."""
    project = geoerosion.Project(**{"terrain": {"dem": "dem.tif"}, "soil": {}, "land": {}, "weather": {}} | sections)
    report, blame = Report(), blame_on(project)
    catalogue = load_catalogue(project, blame, report)
    managements = load_managements(project, catalogue, blame, report)
    report.raise_faults()
    return managements, catalogue, "\n".join(report.warnings)


def farm(**keys):
    return loaded(managements={"farm": keys})[0]["farm"]


def refusal(**sections):
    with pytest.raises(geoerosion.InputError) as refused:
        loaded(**sections)
    return str(refused.value)


def diary(management, catalogue=None):
    """Each operation as its date and its crop, implement or action."""
    catalogue, rotation = catalogue or stock_catalogue(), management.rotation

    def deed(row):
        if row.action == PLANT:
            return catalogue.crop_names[row.crop]
        return catalogue.implement_names[row.implement] if row.action == TILL else ACTIONS[row.action]

    return [
        f"{date_of(day, rotation.years)}: {deed(row)}"
        for day, row in zip(rotation.days, rotation.operations, strict=True)
    ]
