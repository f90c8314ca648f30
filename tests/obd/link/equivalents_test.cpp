// A signal stands for a quantity, on whichever PID the car has it, and with the right length.

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

/// Has neither 05, 0F nor 10, but 66, 67 and 68.
struct RecentHonda : ScriptedAdapter {
  RecentHonda() {
    replies["0100"] = "7E8 06 41 00 B6 3C A8 13\r\r>";
    replies["0120"] = "7E8 06 41 20 00 00 00 01\r\r>";
    replies["0140"] = "7E8 06 41 40 00 00 00 01\r\r>";
    replies["0160"] = "7E8 06 41 60 07 00 00 00\r\r>";
    replies["0166"] = "7E8 07 41 66 01 01 E0 00 40\r\r>";
    replies["0167"] = "7E8 05 41 67 03 A5 6E\r\r>";
    replies["0168"] = "7E8 10 09 41 68 01 46 00 00\r7E8 21 00 00 00 00 00 00 00\r\r>";
    replies.erase("0105");
  }

  std::set<double> values(const std::string& signal) {
    return rig.emplace(link(), Names{signal}).run_until(20s).values(signal);
  }

  std::optional<Rig> rig;
};

TEST_CASE_METHOD(RecentHonda, "coolant, intake air and air flow are read from the newer PIDs") {
  const auto [signal, read_as, value] =
      GENERATE(table<std::string, std::string, double>({{"coolant_temp", "coolant_temp_1", 125},
                                                        {"intake_temp", "intake_temp_b1s1", 30},
                                                        {"maf", "maf_a", 15}}));
  CHECK(values(signal) == std::set{value});
  CHECK(rig->car.substitutes.at(0).name == read_as);
  CHECK(count("0105") + count("010F") + count("0110") == 0);
}

TEST_CASE_METHOD(RecentHonda, "the support bits choose among a PID's sensors") {
  SECTION("only the second") {
    replies["0167"] = "7E8 05 41 67 02 00 6E\r\r>";
    CHECK(values("coolant_temp") == std::set{70.0});
  }
  SECTION("none") {
    replies["0167"] = "7E8 05 41 67 00 00 00\r\r>";
    CHECK(values("coolant_temp").empty());
    CHECK(rig->unsupported() == Names{"coolant_temp"});
  }
  SECTION("the air of two banks adds up") {
    replies["0166"] = "7E8 07 41 66 03 01 E0 00 40\r\r>";
    CHECK(values("maf") == std::set{17.0});
  }
}

TEST_CASE_METHOD(RecentHonda, "a signal's own PID comes first, unless it is listed in vain") {
  replies["0100"] = "7E8 06 41 00 BE 3C A8 13\r\r>";
  SECTION("it works") {
    replies["0105"] = "7E8 03 41 05 7B\r\r>";
    CHECK(values("coolant_temp") == std::set{83.0});
    CHECK(rig->car.substitutes.empty());
  }
  SECTION("it does not") {
    CHECK(values("coolant_temp") == std::set{125.0});
  }
}

TEST_CASE_METHOD(ScriptedAdapter,
                 "a first sensor falls back to the plain PID, and a second does not") {
  Rig rig(link(), {"coolant_temp_1", "coolant_temp_2"});
  CHECK(rig.run_until(10s).values("coolant_temp_1") == std::set{83.0});
  CHECK(rig.unsupported() == Names{"coolant_temp_2"});
}

TEST_CASE_METHOD(ScriptedAdapter, "F47: a PID of the wrong length gives no sample") {
  replies["010C0D"] = "7E8 05 41 0C 00 0D 00\r\r>";
  replies["010C"] = GENERATE("7E8 03 41 0C 00\r\r>", "7E8 05 41 0C 1A F8 00\r\r>",
                             "7E8 03 41 0C 00 00 00 00 00\r\r>");
  Rig rig(link(), {"rpm", "speed"});
  CHECK(rig.run_until(30s).count("rpm") == 0);
  CHECK(rig.values("speed") == std::set{50.0});
}

TEST_CASE_METHOD(ScriptedAdapter, "a batch that turns short after discovery gives no sample") {
  replies["010C0D"] = "7E8 06 41 0C 1A F8 0D 32\r\r>";
  Rig rig(link(), {"rpm", "speed"});
  REQUIRE(rig.run_until(10s).car.max_channels == 2);
  replies["010C0D"] = "7E8 05 41 0C 00 0D 00\r\r>";
  CHECK(rig.run_until(60s).values("rpm") == std::set{1726.0});
  CHECK(rig.count("rpm", 50s) > 30);
}

TEST_CASE_METHOD(ScriptedAdapter, "a chassis number is kept in place of a VIN") {
  replies["0902"] =
      "7E8 10 14 49 02 01 53 4D 33\r7E8 21 50 31 32 33 34 35 36\r"
      "7E8 22 20 20 20 20 20 20 20\r\r>";
  CHECK(scan({"rpm"}).car.value().vin == "SM3P123456");
}

}  // namespace
}  // namespace obd::test
