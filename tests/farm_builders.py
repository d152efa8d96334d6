"""Loads managements without a landscape."""

import geoerosion
from geoerosion.inputs.farming.catalogue import load_catalogue
from geoerosion.inputs.farming.managements import load_managements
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
