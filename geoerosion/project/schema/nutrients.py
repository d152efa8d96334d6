"""The keys that describe the soil's nutrients, and those that come from the air."""

from typing import Annotated, Literal

from geoerosion.project.schema.keys import Lower, Section, key

# Solution phosphorus / what each test extracts (Vadas and White 2010; recalled)
SOLUTION_SHARE_OF_TEST = {"mehlich-3": 0.5, "bray-1": 0.5, "olsen": 1.0}
_USUAL_SOLUTION_P_MG_KG = 10.0


class NutrientsSection(Section):
    soil_test_phosphorus_mg_kg: float | None = key(
        None, "the topsoil's phosphorus by a soil test (by default 20, or 10 by Olsen's)", ge=0, le=5000
    )
    soil_test: Annotated[Literal["mehlich-3", "bray-1", "olsen"], Lower] = key(
        "mehlich-3", 'that test: "mehlich-3", "bray-1" or "olsen"'
    )
    rain_nitrogen_mg_l: float = key(1.0, "the nitrate and ammonium nitrogen in rain and snow", ge=0, le=50)
    dry_nitrogen_kg_ha_yr: float = key(3.0, "the nitrogen that settles from dry air", ge=0, le=200)
    groundwater_nitrate_half_life_days: float | None = key(
        None, "the half-life of nitrate on its way to the stream as baseflow, if it is denitrified there", gt=0
    )
    enriched_humus: bool | None = key(
        None, "false if sediment has only its soil's share of humus, as by default under the annagnps balance"
    )

    def solution_phosphorus_mg_kg(self, own_test_mg_kg: float | None = None) -> float:
        """`own_test_mg_kg` is the soil test of land that has one of its own."""
        tested = self.soil_test_phosphorus_mg_kg if own_test_mg_kg is None else own_test_mg_kg
        return _USUAL_SOLUTION_P_MG_KG if tested is None else tested * SOLUTION_SHARE_OF_TEST[self.soil_test]

    def defaults_warning(self) -> str:
        """Empty if the project states all that depends on the place."""
        usual = {
            "soil_test_phosphorus_mg_kg": _USUAL_SOLUTION_P_MG_KG / SOLUTION_SHARE_OF_TEST[self.soil_test],
            "rain_nitrogen_mg_l": self.rain_nitrogen_mg_l,
            "dry_nitrogen_kg_ha_yr": self.dry_nitrogen_kg_ha_yr,
        }
        given = self.model_dump(exclude_unset=True, exclude_none=True)
        assumed = ", ".join(f"{name} = {value:g}" for name, value in usual.items() if name not in given)
        return assumed and f"The loads of nutrients rest on these defaults of [nutrients]: {assumed}."
