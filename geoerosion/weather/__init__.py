"""Daily and hourly weather: generators, rain statistics, radiation and potential evapotranspiration."""
