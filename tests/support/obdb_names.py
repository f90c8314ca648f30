"""The values that OBDb lists for service 01, in the terms of our catalogue."""

import pytest

NAMES = {
    "MIL": "mil",
    "DTC_CNT": "dtc_count",
    "CIM_SUP": "compression_ignition",
    "CIM_SUP_FLAG": "cycle_compression_ignition",
    "FUELSYS1": "fuel_system_1",
    "FUELSYS2": "fuel_system_2",
    "LOAD_PCT": "engine_load",
    "ECT": "coolant_temp",
    "SHRTFT1": "short_fuel_trim_1",
    "LONGFT1": "long_fuel_trim_1",
    "MAP": "intake_pressure",
    "RPM": "rpm",
    "VSS": "speed",
    "SPARKADV": "timing_advance",
    "TP": "throttle",
    "O2S12": "o2_voltage_2",
    "SHRTFT11": "o2_fuel_trim_2",
    "OBDSUP": "obd_standard",
    "RUNTM": "run_time",
    "MIL_DIST": "mil_distance",
    "FRP": "fuel_rail_pressure",
    "LAMBDA11_VOLT": "o2_lambda_1",
    "O2S11_VOLT": "o2_wide_voltage_1",
    "EGR_PCT": "commanded_egr",
    "EGR_ERR": "egr_error",
    "EVAP_PCT": "commanded_purge",
    "FLI": "fuel_level",
    "WARM_UPS": "warm_ups",
    "CLR_DIST": "distance_since_clear",
    "BARO": "barometric_pressure",
    "LAMBDA11_CURRENT": "o2_current_lambda_1",
    "O2S11_CURRENT": "o2_current_1",
    "CATEMP11": "catalyst_temp_b1s1",
    "VPWR": "module_voltage",
    "LOAD_ABS": "absolute_load",
    "EQ_RAT": "commanded_lambda",
    "TP_B": "throttle_b",
    "APP_D": "pedal_d",
    "APP_E": "pedal_e",
    "FUEL_TYP": "fuel_type",
    "EVAP_VPA": "evap_absolute_pressure",
    "STSO2FT1": "short_o2_trim_1",
    "LGSO2FT1": "long_o2_trim_1",
    "BAT_SOC": "hybrid_battery_charge",
    "TQ_ACT": "actual_torque",
    "TQ_REF": "reference_torque",
    "TQ_FR": "friction_torque",
    "FUEL_RATE_ALT": "engine_fuel_flow",
    "VFUEL_RATE": "vehicle_fuel_flow",
    "EXH_RATE": "exhaust_flow",
    "AAT": "ambient_temp",
    "ODO": "odometer",
    "MAF": "maf",
    "TP_R": "relative_throttle",
    "SHRTFT2": "short_fuel_trim_2",
    "LONGFT2": "long_fuel_trim_2",
    "ALCH_PCT": "ethanol",
    "IAT": "intake_temp",
    "O2S22": "o2_voltage_6",
    "SHRTFT22": "o2_fuel_trim_6",
    "CATEMP21": "catalyst_temp_b2s1",
    "TAC_PCT": "commanded_throttle",
    "EVAP_VP_WIDE": "evap_wide_pressure",
    "LGSO2FT2": "long_o2_trim_2",
    "FUEL_RATE": "fuel_rate",
    "FP": "fuel_pressure",
}
MONITORS = {
    "MIS_": "misfire",
    "FUEL_": "fuel",
    "CCM_": "component",
    "CAT_": "catalyst",
    "HCAT": "heated_cat",
    "EVAP": "evap",
    "AIR_": "air",
    "ACRF": "ac",
    "O2S_": "o2",
    "HTR_": "o2_heater",
    "EGR_": "egr",
}
for prefix, monitor in MONITORS.items():
    NAMES[prefix.rstrip("_") + "_SUP"] = f"{monitor}_monitor_supported"
    NAMES[prefix.rstrip("_") + "_RDY"] = f"{monitor}_monitor_incomplete"
    NAMES[prefix.rstrip("_") + "_ENA"] = f"{monitor}_cycle_enabled"
    NAMES[prefix + "CMPL"] = f"{monitor}_cycle_incomplete"

# The values that count only if a support bit is set: their own name, the bit's, and ours.
GATED = [
    ("MAFA", "MAFA_SUP", "maf_a"),
    ("MAFB", "MAFB_SUP", "maf_b"),
    ("ECT_1", "ECT_1_SUP", "coolant_temp_1"),
    ("ECT_2", "ECT_2_SUP", "coolant_temp_2"),
    ("TAC_A_CMD", "CTAC_A_SUP", "commanded_throttle_a"),
    ("TAC_B_CMD", "CTAC_B_SUP", "commanded_throttle_b"),
    ("TP_A_REL", "RTP_A_SUP", "relative_throttle_a"),
    ("TP_B_REL", "RTP_B_SUP", "relative_throttle_b"),
    ("HEV_BATT_V", "HEV_BATT_V_SUP", "hybrid_battery_voltage"),
    ("HEV_BATT_A", "HEV_BATT_A_SUP", "hybrid_battery_current"),
    *(
        (f"{theirs}_{bank}_{value}", f"{theirs}_{bank}_{value}_SUP", f"{ours}_{bank.lower()}")
        for theirs, value, ours in [
            ("EGR", "CMD", "commanded_egr"),
            ("EGR", "ACT", "actual_egr"),
            ("EGR", "ERR", "egr_error"),
            ("WG", "CMD", "commanded_wastegate"),
            ("WG", "ACT", "wastegate"),
        ]
        for bank in "AB"
    ),
    ("HEV_MODE", "HEV_MODE_SUP", "hybrid_depleting"),
    ("EHEV_MODE", "EHEV_MODE_SUP", "hybrid_mode"),
    *((f"IAT_{b}{s}", f"IAT_{b}{s}_SUP", f"intake_temp_b{b}s{s}") for b in "12" for s in "123"),
    *(
        (f"FUELSYS{s}_B{b}", f"FUELSYS{s}_B{b}_SUP", f"fuel_system_{s.lower()}_use_{b}")
        for s in "AB"
        for b in "1234"
    ),
]
WORDS = {"SPARK": 0, "OFF": 0, "CL": 2, "OBD II": 1, "GAS": 1, "CSM": 0}
WORDS |= {"OBD": 2, "OBD & OBD II": 3, "NO OBD": 5, "EOBD": 6, "OL-Drive": 4, "ELEC": 8}
# The byte FF, with the offset that OBDb has.
NO_TRIM = 71.21875
LAMBDA_STEP = 2 / 65536
# The listed values have five decimals.
ROUNDING = 0.0000051


def in_our_terms(listed, differences):
    """The values that one ECU must give; None where it must give none."""
    listed = {key: WORDS.get(value, value) for key, value in listed.items()}
    wanted = {}
    for key, support, name in GATED:
        if support in listed:
            value = listed.pop(key, None)
            wanted[name] = value if listed.pop(support) else None
    if listed.get("EGRTB_WR_SUP"):
        differences["wide range"] += 1
        return {"egr_wide_temp_b2s1": 4 * (listed["EGRTB"] + 40) - 40}
    if "O2S11_EXISTS" in listed:
        bits = [listed.pop(f"O2S{bank}{sensor}_EXISTS") for bank in "12" for sensor in "1234"]
        wanted["o2_sensors_2_banks"] = sum(bit << index for index, bit in enumerate(bits))
    wanted |= {NAMES[key]: value for key, value in listed.items()}

    # docs/link-design.md explains these.
    for name, value in wanted.items():
        if name.startswith("o2_fuel_trim") and value == NO_TRIM:
            wanted[name] = None
            differences["sensor not used for the trim"] += 1
        elif name.startswith("o2_fuel_trim"):
            wanted[name] = value + 28
            differences["trim offset"] += 1
        elif name == "evap_wide_pressure":
            wanted[name] = value * 1000  # From kPa.
        elif name == "o2_wide_voltage_1":
            wanted[name] = value * 8196 / 8192
            differences["voltage divisor"] += 1
        elif "lambda" in name and value == 1.99:
            wanted[name] = pytest.approx(1.995, abs=0.005)
            differences["lambda cut at 1.99"] += 1
    return wanted


def agrees(name, ours, listed):
    if ours is None or not isinstance(listed, int | float):
        return ours == listed
    return abs(ours - listed) <= ROUNDING + (LAMBDA_STEP if "lambda" in name else 0)
