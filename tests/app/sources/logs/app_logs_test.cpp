#include "app/sources/logs/columns/app_labels.hpp"
#include "reading.hpp"
#include "tests/support/catch.hpp"

namespace {

using Catch::Contains;
using test::read;

const std::string car = "input speed : Float64\ninput rpm : Float64\ninput coolant_temp : Float64";

/// What a log with these two times gives.
test::Reading read_times(const std::string& heading, const std::string& first,
                         const std::string& second, std::vector<std::string> mappings = {}) {
  return read(car, heading + ";rpm\n" + first + ";#\n" + second + ";#\n",
              {.mappings = std::move(mappings)});
}

}  // namespace

TEST_CASE("a Torque log") {
  const test::Reading reading = read(
      car,
      "GPS Time, Device Time,GPS Speed (Meters/second),Speed (GPS)(km/h)\n"
      "-,28-oct.-2021 13:55:24.000,1,3.6\n"
      "GPS Time, Device Time,Average trip speed(km/h),Speed (OBD)(mph),Engine RPM(rpm),"
      "Engine Coolant Temperature(°F)\n"
      "Thu Oct 28 13:55:24 GMT+02:00 2021,28-oct.-2021 13:55:25.320,9,50,-,∞\n"
      "Thu Oct 28 13:55:24 GMT+02:00 2021,28-oct.-2021 13:55:26.320,9,3.4028235E38,900,186.8\n");
  CHECK(reading.events == "0 | 1.32 speed=80.4672 | 2.32 rpm=900.0 coolant_temp=86.0");
  CHECK(reading.start == 1635429324);
  CHECK_THAT(reading.notes,
             Contains("Torque log; mapped speed <- \"Speed (OBD)(mph)\" (mph to km/h), rpm <-"));
}

TEST_CASE("a long Car Scanner log, across midnight") {
  const test::Reading reading = read(car,
                                     "\"SECONDS\";\"PID\";\"VALUE\";\"UNITS\";\"LATITUDE\";\n"
                                     "\"86398.5\";\"Average speed\";\"7\";\"km/h\";\"0\";\n"
                                     "\"86399\";\"Vehicle speed\";\"50\";\"km/h\";\"0\";\n"
                                     "\"86399\";\"Engine RPM\";\"2317\";\"rpm\";\"0\";\n"
                                     "\"86399\";\"Engine RPM\";\"2318\";\"rpm\";\"0\";\n"
                                     "\"86399\";\"Engine RPM x1000\";\"2.3\";\"rpm\";\"0\";\n"
                                     "\"5\";\"Speed (GPS)\";\"49\";\"km/h\";\"0\";\n"
                                     "\"0.1\";\"Fuel\nstatus\";\"Open loop\";\"\";\"0\";\n"
                                     "\"0.5\";\"Vehicle speed\";\"10\";\"mph\";\"0\";\n"
                                     "\"1\";\"Vehicle speed\";\"10\";\"mp");
  CHECK(reading.events == "0.5 speed=50.0 rpm=2317.0 | 0.5 rpm=2318.0 | 2 speed=16.09344");
  CHECK(reading.missing == "coolant_temp ");
  CHECK_THAT(reading.notes, Contains("Car Scanner log; mapped speed"));
}

TEST_CASE("a column of nothing but placeholders counts as missing") {
  CHECK(read(car, "time,speed,rpm\n1,-,900\n2,-,900\n").missing == "speed coolant_temp ");
}

TEST_CASE("the engine's control unit may stand before a name") {
  CHECK(read(car, "time,[ECM] Vehicle speed (km/h),[TCM] Engine RPM (rpm)\n0,50,900\n").events ==
        "0 speed=50.0");
}

TEST_CASE("a wide Car Scanner log") {
  CHECK(read(car,
             "time,\"Average speed (mph)\",\"Engine coolant temperature (℉)\","
             "\"Engine RPM x1000 (rpm)\",\"Engine RPM (rpm)\",\n"
             "23:59:59.500,1,212,,,\n00:00:00.250,,,0.7,715,\n")
            .events == "0 coolant_temp=100.0 | 0.75 rpm=715.0");
}

TEST_CASE("an OBD Fusion log's first zeros are no readings") {
  const test::Reading reading =
      read(car,
           "# StartTime = 12/07/2024 05:02:19.3740 PM\n"
           "Time (sec), Vehicle speed (MPH), Engine coolant temperature (°F), Latitude (deg)\n"
           "-0.500,0 mph,0,48.1\n0.500,0,0,48.1\n1.500,0,212,48.1\n");
  CHECK(reading.events == "0 | 1 speed=0.0 | 2 speed=0.0 coolant_temp=100.0");
  CHECK(reading.start == 1733590938);
  CHECK(read(car, "time,speed,rpm,coolant_temp\n0,0,0,0\n").events ==
        "0 speed=0.0 rpm=0.0 coolant_temp=0.0");
  CHECK(read(car, "Time (s),Speed (km/h),RPM\n0,0,0\n").events == "0 speed=0.0 rpm=0.0");
}

TEST_CASE("python-OBD's quantities carry their units") {
  CHECK(read(car + "\ninput fuel_rail_pressure : Float64",
             "time,SPEED,COOLANT_TEMP,FUEL_RAIL_PRESSURE_DIRECT,RPM\n"
             "1,12.5 kilometer_per_hour,90 degree_Celsius,None,800.0 revolutions_per_minute\n"
             "2,10 mile_per_hour,91 degC,5000 kilopascal,900.0 revolutions_per_minute")
            .events ==
        "1 speed=12.5 rpm=800.0 coolant_temp=90.0 | "
        "2 speed=16.09344 rpm=900.0 coolant_temp=91.0 fuel_rail_pressure=5000.0");
}

TEST_CASE("Torque's upload key feeds a signal only where its PID leaves no doubt") {
  CHECK(
      read("input long_fuel_trim_1, o2_voltage_1 : Float64", "time,k7,k14\n1,2.5,0.78\n").events ==
      "1 long_fuel_trim_1=2.5");
}

TEST_CASE("a later header has a row of units of its own") {
  const std::string first = "time,speed\ns,mph\n1,10\n";
  CHECK(read(car, first + "time,speed,rpm\ns,m/s,rpm\n2,10,900\n").events ==
        "1 speed=16.09344 | 2 speed=36.0 rpm=900.0");
  CHECK(read(car, "time,speed\n,mph\n1,10\nTime,Speed\n,mph\n2,10\n").events ==
        "1 speed=16.09344 | 2 speed=16.09344");
  CHECK_THROWS_WITH(read(car, first + "time,rpm\nms,rpm\n2000,900\n"),
                    Contains(":4: this header gives the time another unit"));
}

TEST_CASE("a column is known by its name or its PID, in any unit") {
  const auto [heading, cell, expected] = GENERATE(table<std::string, std::string, std::string>({
      {"VEHICLE_SPEED", "50", "speed=50.0"},
      {"Vehicle Speed Sensor [km/h]", "50", "speed=50.0"},
      {"speed_mph", "25", "speed=40.2336"},
      {"speed_km_h", "25", "speed=25.0"},
      {"Speed（m/s）", "10", "speed=36.0"},
      {"Speed (OBD)", "25 mph", "speed=40.2336"},
      {"0x0D", "50", "speed=50.0"},
      {"010C", "800", "rpm=800.0"},
      {"PID 05 (°F)", "32", "coolant_temp=0.0"},
      {"kd", "50", "speed=50.0"},
      {"k0c", "800", "rpm=800.0"},
      {"ENGINE_RPM", "2100RPM", "rpm=2100.0"},
      {"Engine coolant temperature (A)", "90", "coolant_temp=90.0"},
      {"Engine coolant temperature (A) (℉)", "212", "coolant_temp=100.0"},
      {"Engine Coolant Temperature [Â°C]", "90", "coolant_temp=90.0"},
      {"Engine Coolant Temperature(?F)", "212", "coolant_temp=100.0"},
      {"Coolant temp deg F", "212", "coolant_temp=100.0"},
      {"coolant_temp_f", "212", "coolant_temp=100.0"},
      {"Engine coolant temperature ()", "Infinity", ""},
  }));
  CAPTURE(heading);
  CHECK(read(car, "time," + heading + "\n1," + cell + "\n").events ==
        (expected.empty() ? "1" : "1 " + expected));
}

TEST_CASE("a look-alike column feeds nothing") {
  const std::string heading =
      GENERATE("GPS Speed (km/h)", "Speed (GPS)", "Speed (GPS)(km/h)", "Speed GPS", "Average speed",
               "Max speed (km/h)", "GPS vs OBD Speed difference(km/h)", "Engine RPM x1000 (rpm)",
               "Engine RPM (x1000)", "Speed (rpm)", "Speed (knots)", "Speed (?)",
               "0-100kph Time(s)", "0101", "Speed (A)", "Kd", "kff1001", "k1");
  CAPTURE(heading);
  CHECK(read(car + "\ninput mil : Bool", "time,coolant_temp," + heading + "\n1,9,5\n").events ==
        "1 coolant_temp=9.0");
}

TEST_CASE("of rival columns the surest wins, and the user is told") {
  const test::Reading reading = read(car, "time,Speed (m/s),Speed (OBD)(km/h)\n1,5,20\n");
  CHECK(reading.events == "1 speed=20.0");
  CHECK_THAT(reading.notes, Contains("\"Speed (m/s)\" could feed `speed` too"));
  CHECK(read("input engine_load : Float64", "time,Engine Load(Absolute)(%),Engine Load(%)\n1,2,3\n")
            .events == "1 engine_load=3.0");
  CHECK_THAT(
      read(car + "\ninput fuel_level : Float64", "time,rpm,Fuel level input (l)\n1,2,3\n").notes,
      Contains(":1: \"Fuel level input (l)\" is in \"l\", which does not convert"));
}

TEST_CASE("values reach an input in its own unit and type") {
  const std::string spec =
      "#[signal=\"speed\", unit=\"mph\"]\ninput v : Float64\n#[pid=\"0x0D\"]\ninput k : UInt64";
  CHECK(read(spec, "time,speed\n1,160.9344\n").events == "1 v=100.0 k=161");
  CHECK(read(spec, "time,v\n1,100\n").events == "1 v=100.0 k=161");
  CHECK(read(spec, "time,v,k\n1,100,3\n").events == "1 v=100.0 k=3");
  CHECK_THROWS_WITH(read(car, "time,Speed (km/h)\n1,5 mph\n"), Contains("is not a number"));
}

TEST_CASE("every label belongs to a signal of the catalogue") {
  const obd::Catalogue catalogue;
  for (const app::traces::AppLabels& labels : app::traces::app_labels()) {
    CAPTURE(labels.signal);
    CHECK(catalogue.find(labels.signal) != nullptr);
  }
}

TEST_CASE("--map names what the reader cannot know") {
  const std::string wide =
      "Wann (ms);Drehzahl (U/min);Tempo;Vehicle speed\n500;900;10;77\n2000;-;20;77\n";
  const auto mapped = [&](std::vector<std::string> mappings) {
    mappings.emplace_back("Wann=time");
    return read(car, wide, {.mappings = mappings}).events;
  };
  CHECK(mapped({"drehzahl=rpm", "Tempo=speed:m/s"}) == "0 speed=36.0 rpm=900.0 | 1.5 speed=72.0");
  CHECK(mapped({"rpm=Drehzahl (U/min)", "Vehicle speed="}) == "0 rpm=900.0 | 1.5");
  CHECK_THROWS_WITH(mapped({"Tempo"}), Contains("write it as \"COLUMN=SIGNAL\""));
  CHECK_THROWS_WITH(mapped({"Wen=time"}), Contains("names no column here"));
  CHECK_THROWS_WITH(mapped({"Tempo=sped"}), Contains("did you mean `speed`"));
  CHECK_THROWS_WITH(mapped({"Tempo=speed:psi"}), Contains("does not convert"));
  CHECK_THROWS_WITH(mapped({"Drezahl (U/min)=rpm"}), Contains("names no column here; did you"));

  const std::string russian = "SECONDS;PID;VALUE;UNITS\n1;Speed;9;km/h\n2;Скорость;10;км/ч\n";
  CHECK(read(car, russian, {.mappings = {"Скорость=speed"}}).events == "1 speed=10.0");
  CHECK_THROWS_WITH(read("input rpm : Float64", russian), Contains("\"Speed\", \"Скорость\""));
}

TEST_CASE("times are read in the forms that apps and spreadsheets write") {
  // Each pair is two seconds apart, across the midnight that ends 31 December 2021 in UTC.
  const auto [heading, first, second] = GENERATE(table<std::string, std::string, std::string>({
      {"Device Time", "31-Dec-2021 23:59:59.000", "01-Jan-2022 00:00:01.000"},
      {"Device Time", "31-déc.-2021 23:59:59,000", "01-janv.-2022 00:00:01,000"},
      {"Device Time", "31-Dez.-2021 23:59:59", "01-Jän.-2022 00:00:01"},
      {"Device Time", "31-дек.-2021 23:59:59", "01-янв.-2022 00:00:01"},
      {"Device Time", "31-12月-2021 23:59:59", "01-1月-2022 00:00:01"},
      {"Device Time", "44561.99998843", "44562.00001157"},
      {"GPS Time", "Sat Jan 01 01:59:59 GMT+02:00 2022", "Sat Jan 01 02:00:01 GMT+02:00 2022"},
      {"timestamp", "2021-12-31T23:59:59Z", "2021-12-31T18:30:01-0530"},
      {"Date/Time", "12/31/21 11:59:59 PM", "1/1/22 12:00:01\u202FAM"},
      {"Zeit", "31.12.2021 23:59:59", "01.01.2022 00:00:01"},
      {"Date;Time", "2021/12/31;23:59:59", "2022/01/01;00:00:01"},
      {"time", "December 31, 2021 11:59:59 p.m.", "January 1, 2022 12:00:01 a.m."},
      {"time", "1640995199", "1640995201"},
      {"timestamp", "1640995199000", "1640995201000"},
      {"ts", "1640995199000000000", "1640995201000000000"},
  }));
  CAPTURE(first);
  const test::Reading reading = read_times(heading, first, second);
  CHECK(reading.events == "0 | 2");
  CHECK(reading.start == 1640995199);
}

TEST_CASE("times without a date count from the first row") {
  CHECK(read_times("time_ms", "500", "2500").events == "0 | 2");
  CHECK(read_times("Time (min)", "0,5", "1").events == "0 | 30");
  CHECK(read_times("Device Time", "59:59.0", "00:01.0").events == "0 | 2");
  CHECK(read_times("Device Time", "31-xyz-2021 23:59:59", "01-zyx-2022 00:00:01").events ==
        "0 | 2");
  CHECK(read_times("time", "00:00:00.5", "23:59:59.5").events == "0 | 0");
  CHECK_THAT(read_times("Elapsed", "5", "7").notes, Contains("is taken as seconds"));
  CHECK_FALSE(read_times("time", "10:00:00", "10:00:02").start);
}

TEST_CASE("a log goes on across the end of summer time") {
  const auto [heading, first, second] = GENERATE(table<std::string, std::string, std::string>({
      {"Device Time", "31-Oct-2021 02:59:59.000", "31-Oct-2021 02:00:01.000"},
      {"time", "1:59:59 AM", "1:00:01 AM"},
      {"time", "2024-04-06 23:59:59", "2024-04-06 23:00:01"},
      {"SECONDS", "10799", "7201"},
  }));
  CAPTURE(first);
  const test::Reading reading = read_times(heading, first, second);
  CHECK(reading.events == "0 | 2");
  CHECK_THAT(reading.notes, Contains(":3: the clock goes back an hour"));
}

TEST_CASE("any other step back of an hour is refused") {
  const auto [heading, first, second] = GENERATE(table<std::string, std::string, std::string>({
      {"time", "14:59:59", "14:00:01"},
      {"time", "03:29:59", "02:30:01"},
      {"time", "02:59:59", "02:20:00"},
      {"time", "2021-10-31T03:59:59+01:00", "2021-10-31T03:00:01+01:00"},
      {"Time (s)", "3599", "1"},
  }));
  CAPTURE(first);
  CHECK_THROWS_WITH(read_times(heading, first, second), Contains(":3: time goes back"));
}

TEST_CASE("a doubtful date is never guessed") {
  const test::Reading open = read_times("time", "01/02/2024 10:00:00", "01/02/2024 10:00:02");
  CHECK(open.events == "0 | 2");
  CHECK_FALSE(open.start);
  CHECK_THAT(open.notes, Contains("its day or its month first"));
  CHECK(read_times("time", "01/02/2024 23:59:59", "01/03/2024 00:00:01").events == "0 | 2");
  CHECK(read_times("time", "01/02/2024 23:59:59", "02/02/2024 00:00:01").events == "0 | 2");
  CHECK_THROWS_WITH(read_times("time", "01/02/2024 10:00:00", "03/02/2024 10:00:00"),
                    Contains(":3: the date changes"));
  CHECK(read_times("time", "01/02/2024 0:00:00", "03/02/2024 0:00:00", {"time=time:dmy"}).events ==
        "0 | 172800");
  CHECK_THROWS_WITH(read_times("time", "10:00", "10:01"), Contains("hours and minutes or"));
  CHECK_THROWS_WITH(read_times("time", "28/10/2021 13:55", "28/10/2021 13:55"),
                    Contains("lost its seconds"));
  CHECK_THROWS_WITH(read_times("time", "2021-02-30 1:00:00", "x"), Contains("is not a time"));
}

TEST_CASE("a candump log gives the OBD replies of one ECU") {
  const test::Reading reading = read(car + "\ninput long_fuel_trim_1 : Float64",
                                     "(1700000000.000000) can0 123#DEADBEEF\n"
                                     "(1700000000.100000) can0 7DF#02010D0000000000\n"
                                     "(1700000000.250000) can0 7E8#03410D32AAAAAAAA R\n"
                                     "(1700000000.260000) can0 7E9#03410D63\n"
                                     "(1700000000.300000) can0 7E8#037F0112\n"
                                     "(1700000000.400000) can0 7E8#03410DFF\n"
                                     "(1700000001.000000) can0 7E8#100A410C1F400790\n"
                                     "(1700000001.100000) can0 7E0#300000\n"
                                     "(1700000001.200000) can0 456##1AABB\n"
                                     "(1700000001.500000) can0 7E8#2105820D10000000\n"
                                     "(1700000002.000000) can0 7E8#03410C1F\n"
                                     "(1700000003.000000) can0 7E8#0562F40C0FA0\n"
                                     "(1700000004.000000) can0 7E8#03410D3");
  CHECK(reading.events ==
        "0.25 speed=50.0 | 1.5 speed=16.0 rpm=2000.0 coolant_temp=90.0 long_fuel_trim_1=12.5 | "
        "3 rpm=1000.0");
  CHECK(reading.start == 1700000000);
  CHECK_THAT(reading.notes, Contains(":11: the reply's length does not suit") &&
                                Contains("speed <- PID 0x0D of 7E8"));
}

TEST_CASE(
    "a candump log is believed as a live run is: the ECU with the most PIDs, at any address") {
  const std::string speeds =
      "(2.0) can0 7E8#03410D63\n(2.1) can0 7EA#03410D32\n(3.0) can0 7E8#03410D64\n(3.1) can0 "
      "7EA#03410D33\n";
  const std::string bitmaps = "(1.0) can0 7E8#06410000080000\n(1.0) can0 7EA#06410008180000\n";
  CHECK(read(car, bitmaps + speeds).events == "1.1 speed=50.0 | 2.1 speed=51.0");

  const std::string other_answers = "(1.0) can0 7EA#03410D31\n(1.5) can0 7EA#04410C0FA0\n";
  CHECK(read(car, other_answers + speeds).events ==
        "0 speed=49.0 | 0.5 rpm=1000.0 | 1.1 speed=50.0 | 2.1 speed=51.0");
}

TEST_CASE("candump's screen output needs times") {
  CHECK(read(car,
             " (000.000000)  can0  18DB33F1   [8]  02 01 0D 00 00 00 00 00\n"
             " (000.500000)  can0  18DAF110   [4]  03 41 0D 32   '.A.2'\n")
            .events == "0.5 speed=50.0");
  CHECK_THROWS_WITH(read(car, "  can0  7E8   [4]  03 41 0D 32\n"),
                    Contains(":1: the frames have no"));
  CHECK_THROWS_WITH(read(car, "(1.0) can0 7E8#03410D32\nhello\n"),
                    Contains(":2: \"hello\" is not"));
  CHECK_THROWS_WITH(read(car, "(1.0) can0 123#00\n"), Contains("none of the signals"));
}
