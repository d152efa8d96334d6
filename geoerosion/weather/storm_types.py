"""The SCS types of 24-hour rain, which shape a storm's peak."""

STORM_TYPES = ("I", "Ia", "II", "III", "uniform", "IIa60", "IIa65", "IIa70", "IIa75")
UNIFORM = STORM_TYPES.index("uniform")
