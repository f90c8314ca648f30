"""Readings at which no ready-made rule for a combustion engine fires."""

CRUISING = {
    "speed": 50,
    "rpm": 2000,
    "coolant_temp": 90,
    "intake_temp": 30,
    "ambient_temp": 5,
    "maf": 15,
    "long_fuel_trim_1": 2,
    "module_voltage": 14.2,
    "fuel_level": 60,
}
