"""Named conversions, so that published coefficients stay recognisable."""

MM_PER_INCH = 25.4
M2_PER_HA = 1e4
M3_PER_MM_HA = 10.0
T_HA_PER_KG_M2 = 10.0
SECONDS_PER_HOUR = 3600.0
SECONDS_PER_DAY = 86400.0
DAYS_PER_YEAR = 365.25
MJ_M2_DAY_PER_W_M2 = 0.0864
EI_SI_PER_US = 17.02  # MJ·mm/(ha·h) per hundred ft·tonf·in/(acre·h)
KG_HA_CM_PER_LB_ACRE_INCH = 0.441
T_M3_PER_LB_FT3 = 0.01602
