#include "app/sources/logs/columns/app_labels.hpp"

#include <array>

namespace app::traces {
namespace {

// The English labels of Torque, Car Scanner and OBD Fusion, the wording and the acronyms of SAE
// J1979, and the command names of python-OBD. Values that an app works out itself ("Calculated
// instant fuel rate", "Fuel flow rate/hour") are not the car's signals and have no place here.
constexpr auto known_labels = std::to_array<AppLabels>({
    {"mil", "MIL status|Malfunction indicator lamp|Check engine light", "MIL on|CEL"},
    {"dtc_count", "Number of DTCs|Number of trouble codes|Trouble code count"},
    {"engine_load", "Calculated engine load value|Calculated load value|Calculated load",
     "Load|LOAD_PCT"},
    // "(A)" is the first sensor of PID 67, which some cars have in place of PID 05.
    {"coolant_temp", "Coolant temperature (engine)|Engine coolant|Engine water temperature",
     "ECT|Coolant|Water temperature|Engine temperature|Engine coolant temperature (A)"},
    {"coolant_temp_2", "Engine coolant temperature (B)"},
    {"short_fuel_trim_1",
     "Fuel Trim Bank 1 Short Term|Short term fuel trim bank 1|Short term fuel trim B1",
     "STFT|STFT 1|STFT B1|STFT bank 1|Short term fuel trim|Short term fuel trim 1|SHRTFT1"},
    {"long_fuel_trim_1",
     "Fuel Trim Bank 1 Long Term|Long term fuel trim bank 1|Long term fuel trim B1",
     "LTFT|LTFT 1|LTFT B1|LTFT bank 1|Long term fuel trim|Long term fuel trim 1|LONGFT1"},
    {"short_fuel_trim_2",
     "Fuel Trim Bank 2 Short Term|Short term fuel trim bank 2|Short term fuel trim B2",
     "STFT 2|STFT B2|STFT bank 2|Short term fuel trim 2|SHRTFT2"},
    {"long_fuel_trim_2",
     "Fuel Trim Bank 2 Long Term|Long term fuel trim bank 2|Long term fuel trim B2",
     "LTFT 2|LTFT B2|LTFT bank 2|Long term fuel trim 2|LONGFT2"},
    {"intake_pressure", "Intake Manifold Pressure|Manifold absolute pressure",
     "MAP|Manifold pressure"},
    {"rpm", "Engine RPM", "Revs"},
    {"speed", "Speed (OBD)|OBD speed|Vehicle Speed Sensor", "VSS"},
    {"timing_advance", "Ignition timing advance for #1 cylinder|Ignition timing advance",
     "Spark advance|Ignition advance|SPARKADV"},
    {"intake_temp", "Air intake temperature", "IAT"},
    {"maf",
     "Mass Air Flow Rate|MAF air flow rate|Air Flow Rate from Mass Flow Sensor|"
     "Air flow rate from mass air flow sensor|Mass air flow sensor",
     "MAF rate"},
    {"throttle", "Throttle Position(Manifold)|Throttle position", "TPS|TP|Throttle pos"},
    {"o2_voltage_1",
     "O2 Volts Bank 1 sensor 1|O2 Bank 1 Sensor 1 Voltage|Oxygen sensor 1 Bank 1 Voltage|"
     "O2 voltage (Bank 1 Sensor 1)|O2 Voltage B1S1",
     "O2 B1S1"},
    {"o2_voltage_2",
     "O2 Volts Bank 1 sensor 2|O2 Bank 1 Sensor 2 Voltage|Oxygen sensor 2 Bank 1 Voltage|"
     "O2 voltage (Bank 1 Sensor 2)|O2 Voltage B1S2",
     "O2 B1S2"},
    {"o2_voltage_5", "O2 Volts Bank 2 sensor 1|O2 voltage (Bank 2 Sensor 1)|O2 Voltage B2S1",
     "O2 B2S1"},
    {"o2_voltage_6", "O2 Volts Bank 2 sensor 2|O2 voltage (Bank 2 Sensor 2)|O2 Voltage B2S2",
     "O2 B2S2"},
    {"o2_fuel_trim_1",
     "Fuel trim bank 1 sensor 1|Oxygen sensor 1 Bank 1 Short term fuel trim|"
     "Short term fuel trim (Bank 1 Sensor 1)"},
    {"o2_fuel_trim_2",
     "Fuel trim bank 1 sensor 2|Oxygen sensor 2 Bank 1 Short term fuel trim|"
     "Short term fuel trim (Bank 1 Sensor 2)"},
    {"run_time", "Run time since engine start|Time since engine start|Engine run time", "RUNTM"},
    {"mil_distance",
     "Distance travelled with MIL/CEL lit|Distance traveled with MIL on|"
     "Distance traveled while MIL is activated",
     "Distance w MIL"},
    {"fuel_rail_relative", "Fuel Rail Pressure (relative to manifold vacuum)",
     "Fuel rail pressure vac"},
    {"fuel_rail_pressure",
     "Fuel rail gauge pressure|Fuel rail pressure (diesel, or gasoline direct inject)",
     "Fuel rail pressure direct"},
    {"o2_lambda_1",
     "O2 Sensor1 Equivalence Ratio|O2 Sensor1 Equivalence Ratio(alternate)|O2 Sensor1 Wide Range "
     "Equivalence Ratio"},
    {"o2_wide_voltage_1", "O2 Sensor1 Wide Range Voltage"},
    {"o2_current_1", "O2 Sensor1 Wide Range Current"},
    {"commanded_egr", "EGR Commanded|Commanded EGR duty"},
    {"commanded_purge", "Evaporative purge"},
    {"fuel_level", "Fuel Level (From Engine ECU)|Fuel level input|Fuel tank level input", "FLI"},
    {"warm_ups", "Warm-ups since codes cleared|Number of warm-ups since DTCs cleared",
     "Warmups since DTC clear"},
    {"distance_since_clear",
     "Distance travelled since codes cleared|Distance traveled since DTCs cleared",
     "Distance since DTC clear"},
    {"evap_pressure", "Evap System Vapour Pressure|Evap. system vapor pressure",
     "Evap vapor pressure"},
    {"barometric_pressure", "Barometric pressure (from vehicle)|Absolute barometric pressure",
     "Baro"},
    {"module_voltage", "Voltage (Control Module)|Control module voltage|ECU voltage",
     "Battery voltage|VPWR"},
    {"absolute_load", "Engine Load(Absolute)|Absolute load value", "LOAD_ABS"},
    {"commanded_lambda", "Commanded Equivalence Ratio|Fuel/Air commanded equivalence ratio",
     "Commanded equiv ratio"},
    {"relative_throttle", "", "Relative throttle pos|TP_R"},
    {"throttle_b", "Throttle position B", "Throttle pos B"},
    {"throttle_c", "Throttle position C", "Throttle pos C"},
    {"ambient_temp", "Outside air temperature", "AAT|Ambiant air temp|Outside temperature"},
    {"pedal_d", "Absolute pedal position D|Accelerator position D", "Accelerator pos D|APP_D"},
    {"pedal_e", "Absolute pedal position E|Accelerator position E", "Accelerator pos E|APP_E"},
    {"pedal_f", "Absolute pedal position F|Accelerator position F", "Accelerator pos F|APP_F"},
    {"commanded_throttle", "Commanded throttle actuator control", "Throttle actuator"},
    {"mil_time", "Time run with MIL on|Engine run time while MIL is activated", "Run time MIL"},
    {"time_since_clear", "Time since trouble codes cleared|Engine run time since DTCs cleared",
     "Time since DTC cleared"},
    {"ethanol", "Ethanol Fuel %|Ethanol fuel percent|Alcohol Fuel Percentage"},
    {"fuel_rail_absolute", "Fuel rail absolute pressure", "Fuel rail pressure abs"},
    {"relative_pedal", "", "Relative accel pos"},
    {"hybrid_battery_charge", "Hybrid battery pack remaining life|Hybrid Battery Charge (%)",
     "Hybrid battery remaining"},
    {"oil_temp", "Engine oil temperature", "EOT"},
    {"injection_timing", "", "Fuel inject timing"},
    {"fuel_rate", "Fuel Rate (direct from ECU)"},
    {"demanded_torque", "Drivers demand engine % torque|Driver's demand engine - percent torque"},
    {"actual_torque", "Actual engine % torque|Actual engine - percent torque"},
    {"reference_torque", "Engine reference torque"},
    {"boost_pressure_a", "Boost Pressure Sensor A"},
    {"commanded_boost_a", "Boost Pressure Commanded A"},
    {"charge_air_temp_b1s1", "Charge air cooler temperature (CACT)"},
    {"exhaust_temp_b1s1", "Exhaust gas temperature Bank 1 Sensor 1"},
    {"exhaust_temp_b1s2", "Exhaust gas temperature Bank 1 Sensor 2"},
    {"dpf_delta_pressure_1", "DPF Bank 1 Delta Pressure"},
    {"odometer", "Odometer(from ECU)|Vehicle odometer reading"},
    {"latitude", "GPS Latitude", "Lat"},
    // Car Scanner spells it so.
    {"longitude", "GPS Longitude|Longtitude", "Lon|Lng|Long"},
    {"altitude", "GPS Altitude|Altitude (GPS)"},
    {"gps_speed", "Speed (GPS)|Vehicle speed (GPS)"},
    {"heading", "GPS Bearing|Bearing (GPS)|GPS Heading", "Bearing"},
    {"adapter_voltage",
     "Voltage (OBD Adapter)|OBD Module Voltage|Input voltage read by the scan tool", "ELM voltage"},
});

// The first whose mark stands above the header counts, or else the first that fits.
constexpr auto known_tools = std::to_array<LoggingTool>({
    {.name = "Torque", .time_headings = "device time", .lists_signals_late = true},
    {.name = "Car Scanner", .time_headings = "seconds", .marks = "pid"},
    {.name = "OBD Fusion",
     .marks = "# starttime",
     .starts_with_zeros = true,
     .writes_month_first = true},
    {.name = "COBB Accessport",
     .marks = "ap info:|af learning|battery volts|rpm (rpm)",
     .labels = "long_fuel_trim_1=AF Learning 1|short_fuel_trim_1=AF Correction 1|"
               "module_voltage=Battery Volts|maf=MAF Corr|maf=MAF Corr Final|maf=Mass Airflow|"
               "intake_pressure=Man Abs Press|barometric_pressure=Baro Pressure|"
               "barometric_pressure=Ambient Pressure|timing_advance=Ignition Timing|"
               "timing_advance=Ignition Timing Final|relative_pedal=Accel Position|"
               "relative_pedal=Accel Pedal Position|fuel_rail_pressure=Rail Press"},
    {.name = "OBD Fusion",
     .time_headings = "time (sec)",
     .marks =
         "engine |vehicle |calculated |intake |mass air|long term|short term|control module|fuel ",
     .starts_with_zeros = true},
    {.name = "HP Tuners",
     .marks = "hp tuners|[channel information]",
     .labels = "intake_temp=Intake Air Temp|module_voltage=Control Module Voltage|"
               "commanded_lambda=Equivalence Ratio Commanded|fuel_level=Fuel Level|"
               "relative_pedal=Accelerator Pedal Position|fuel_rail_pressure=Fuel Rail Pressure|"
               "o2_lambda_1=WB EQ Ratio 1",
     .starts_time_again = true},
    {.name = "RaceChrono",
     .marks = "this file is created using racechrono",
     .labels = "throttle=throttle_pos|relative_pedal=accelerator_pos|"
               "relative_pedal=Accelerator position|oil_temp=engine_oil_temp",
     .plain_speed_is_gps = true},
    {.name = "TrackAddict",
     .marks = "# racerender data|gps_update",
     .time_unit = "s",
     .plain_speed_is_gps = true,
     .obd_update = "OBD_Update",
     .gps_update = "GPS_Update"},
    {.name = "VCDS",
     .marks = "vcds version|marker|markierung|group a:|gruppe a:|block a:",
     .labels =
         "maf=Mass Flow|maf=Air mass flow|maf=Mass air flow (actual)|timing_advance=Ign. Timing|"
         "module_voltage=Voltage terminal 30|module_voltage=Supply voltage|"
         "maf=Air - Mass Flow|maf=Air mass: actual value|rpm=Engine speed; actual|"
         "speed=Vehicle speed; actual|throttle=Throttle Valve Angle|"
         "timing_advance=Ignition - Timing Angle|"
         "maf=angesaugte Luftmasse|maf=Luftmasse: Istwert|timing_advance=Zündwinkel|"
         "rpm=Motordrehzahl|speed=Fahrzeuggeschwindigkeit|coolant_temp=Kühlmitteltemperatur|"
         "intake_temp=Ansauglufttemperatur|engine_load=Motorlast|maf=Luftmasse|"
         "oil_temp=Motoröltemperatur|module_voltage=Spannung Klemme 30",
     .lists_signals_late = true},
    {.name = "RomRaider",
     .time_headings = "time (msec)",
     .labels = "long_fuel_trim_1=A/F Learning #1|short_fuel_trim_1=A/F Correction #1|"
               "throttle=Throttle Opening Angle|timing_advance=Ignition Total Timing"},
});

}  // namespace

std::span<const AppLabels> app_labels() {
  return known_labels;
}

std::span<const LoggingTool> logging_tools() {
  return known_tools;
}

}  // namespace app::traces
