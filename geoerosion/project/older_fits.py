"""Keeps the water balance that a project of version 0.1.0 was imported for, or fitted to.

That version's default was "annagnps", and it did not write the choice down. Later versions always do.
"""

from geoerosion.project.schema.project import Project

_HEADINGS = ("# Imported from the AnnAGNPS project", "# Written by `geoerosion calibrate`")
_FITTED_KEYS = {
    "adjustments": {"curve_number_change", "evapotranspiration_factor", "snowmelt_factor"},
    "baseflow": {"recession_days", "deep_loss_share"},
    "channels": {"delay_days", "storage_days"},
}
_ALWAYS_FITTED = {"curve_number_change", "evapotranspiration_factor", "recession_days", "deep_loss_share"}
_ALWAYS_IMPORTED = {"table", "moisture_steps", "seasonal_k"}


def _fitted_keys(project: Project) -> set[str]:
    return {key for section, keys in _FITTED_KEYS.items() for key in keys & getattr(project, section).model_fields_set}


def keep_older_balance(project: Project, text: str) -> None:
    """`text` is the project's file. Without its heading, such a project is known by the keys that it sets."""
    if "water_balance" in project.soil.model_fields_set:
        return
    imported = project.terrain.cells is not None and project.soil.model_fields_set >= _ALWAYS_IMPORTED
    if text.lstrip().startswith(_HEADINGS) or imported or _fitted_keys(project) >= _ALWAYS_FITTED:
        project.soil.water_balance = "annagnps"
        project._keeps_older_balance = True


def balance_warning(project: Project) -> str | None:
    """What a user must know of the choice that was made for them."""
    if project._keeps_older_balance and project.soil.water_balance == "annagnps":
        return (
            'This project was imported or calibrated by version 0.1.0, so it keeps water_balance = "annagnps". '
            "Plants, erosivity and LS have been corrected since, so calibrate it again if it was fitted. "
            "To end this warning, name the water_balance under [soil]."
        )
    if "water_balance" not in project.soil.model_fields_set and (keys := _fitted_keys(project)):
        return (
            f"No water_balance was given, so {', '.join(sorted(keys))} applies to the standard one. "
            'For values fitted with version 0.1.0, set [soil] water_balance = "annagnps", or calibrate again.'
        )
    return None
