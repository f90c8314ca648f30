#include <random>

#include <fmt/core.h>

#include "app/sources/logs/table/table.hpp"
#include "reading.hpp"
#include "tests/support/catch.hpp"

namespace {

using namespace std::string_literals;
using Catch::Contains;
using test::read;

const std::string a_and_b = "input a : Float64\ninput b : Int64";

std::string events(const std::string& trace) {
  return read(a_and_b, trace).events;
}

std::string random_digits(std::mt19937& random, std::size_t most) {
  std::string digits(1 + random() % most, '0');
  for (char& digit : digits) {
    digit = static_cast<char>('0' + random() % 10);
  }
  return digits;
}

}  // namespace

TEST_CASE("every value type is read") {
  const std::string spec =
      "input f : Float64\ninput i : Int8\ninput u : UInt64\ninput b : Bool\ninput s : String\n"
      "input y : Bytes\ninput p : (Float64, (String, Bool))";
  CHECK(read(spec,
             "f,i,u,time,b,s,y,p\n"
             "-1.5e2,-9223372036854775808,18446744073709551615,0.5,TRUE,\"a,\"\"b\"\"\nc\",4142,"
             "\"(1, (x y, false))\"\n"
             "inf,12.0,#,1,0, - ,,\"(2.5,(\"\"a,b)\"\", true))\"\n"
             "NaN,#,#,2,#,#,#,#\n")
            .events ==
        "0.5 f=-150.0 i=-9223372036854775808 u=18446744073709551615 b=true s=\"a,\"b\"\nc\" "
        "y=\"AB\" p=(1.0, (\"x y\", false)) | "
        "1 f=inf i=12 b=false s=\"-\" p=(2.5, (\"a,b)\", true)) | 2");
}

TEST_CASE("a native trace's clock starts at zero, and times are cut to nanoseconds") {
  CHECK(events("ts,a,b\n100,1,2\n100,#,3\n100.7999999999999,,\n1.01e2,#,#\n") ==
        "100 a=1.0 b=2 | 100 b=3 | 100.799999999 | 101");
  CHECK(events("time,a,b\n-1,1,2\n1,1,2\n") == "0 a=1.0 b=2 | 2 a=1.0 b=2");
}

TEST_CASE("an input may be named like a time column or like a long log's columns") {
  CHECK(read("input time : Float64\ninput ts : Int64", "ts,time\n7,1\n").events == "1 ts=7");
  CHECK(read("input ts : Float64\ninput a : Int64", "ts,a\n7,1\n").events == "7 ts=7.0 a=1");
  CHECK(read("input pid : Int64\ninput value : Int64", "time,pid,value\n1,2,3\n").events ==
        "1 pid=2 value=3");
  CHECK(read("input a : Int64\ninput A : Int64", "time,A,a\n0,1,2\n").events == "0 a=2 A=1");
}

TEST_CASE("ordinary variations give the clean file's events") {
  const std::string expected = "0.5 a=1200.25 b=-3 | 1.5 a=7.5 | 2 b=4";
  const std::string trace = GENERATE(
      "time,a,b\n0.5,1200.25,-3\n1.5,7.5,#\n2,#,4\n"s,
      "\xEF\xBB\xBFtime,a,b\r\n0.5,1200.25,-3\r\n1.5,7.5,#\r\n2,#,4"s,
      "time,a,b\r0.5,1200.25,-3\r1.5,7.5,#\r2,#,4\r"s,
      "TIME , A , B \n0.5, 1200.25, -3\n1.5, 7.5, #\n2, #, 4\n"s,
      "time;a;b\n0,5;1200,25;-3\n1,5;7,5;#\n2;#;4\n"s,
      "sep=;\ntime;a;b\n0,500;1.200,25;−3\n1,500;7,500;n/a\n2,000;#N/A;4\n"s,
      "time,a,b\n0.5,\"1,200.25\",-3\n1.5,7.5,-\n2,,4\n"s,
      "time\ta\tb\n0,5\t1\u00A0200,25\t-3\n1,5\t7,5\t\n2\t\t4\n"s,
      "\"time\",\"a\",\"b\",\n\"0.5\",\"1200.25\",\"-3\",\n\"1.5\",\"7.5\",\"#\",\n2,#,4\n"s,
      "My drive,,\nDate,2024-01-02\nTime,12:00:00\n,,\ntime,a,b\ns,V,-\n"
      "0.5,1200.25,-3\n\n  \n,,\n# a pause\n1.5,7.5,#\nMy drive,,\n\xEF\xBB\xBFtime,a,b\n"
      "s,V,-\n2,#,4\n,,\n"s,
      "```csv\nb,note,a,time\n-3,\"x\ny\",1200.25,0.5\n#,,7.5,1.5\n4,é,#,2\n```\n"s,
      "time,a,b\n0.5,1200.25,-3\nTime,B,A\n1.5,#,7.5\ntime,a,b\n2,#,4\n"s);
  CAPTURE(trace);
  CHECK(events(trace) == expected);
}

TEST_CASE("a last line that a power cut has shortened is left out, with a note") {
  const std::string whole = "time,b,a\n1,1,1.5\n2,1,1.5\n3,1,1.5\n4,1,1.5\n5,1,1.5\n";
  const std::string cut =
      GENERATE("6"s, "6,2"s, "6,2,13"s, "6,2,13."s, "6,2,\"13.5"s, "6,2,13.5\0\0\0"s);
  const test::Reading reading = read(a_and_b, whole + cut);
  CHECK(reading.events == events(whole));
  CHECK_THAT(reading.notes, Contains(":7: the last line is cut short"));
  CHECK(events(whole + "\0\0\0\0"s) == events(whole));
  CHECK(events("a,b,time\n1,2,100\n1,2,10") == "100 a=1.0 b=2");
}

TEST_CASE("what cannot be known is said") {
  CHECK_THAT(read(a_and_b, "time,b\n1,120\n2,12").notes, Contains(":3: the last line has no"));
  CHECK_THAT(read(a_and_b, "time,b,note\n1,1,caf\xE9\n").notes, Contains("read as Windows-1252"));
  CHECK_THAT(read(a_and_b, "time,b,note\n1,1,café\n").notes, !Contains("Windows-1252"));
}

TEST_CASE("time may step back by two seconds, and no more") {
  const test::Reading reading = read(a_and_b, "time,a,b\n10,1,#\n8,2,#\n11,3,#\n");
  CHECK(reading.events == "10 a=1.0 | 10 a=2.0 | 11 a=3.0");
  CHECK_THAT(reading.notes, Contains(":3: time steps back by 2 s"));
  CHECK_THROWS_WITH(events("time,a,b\n10,1,#\n7.999,2,#\n"), Contains(":3: time goes back by 2.0"));
  CHECK_THROWS_WITH(events("time,a,b\n86399,1,#\n1,2,#\n"), Contains(":3: time goes back"));
}

TEST_CASE("a faulty trace is refused with its line and the cause") {
  const auto [trace, message] = GENERATE(table<std::string, std::string>({
      {"", "trace.csv: the file is empty"},
      {"BRC\x01\0\x02\n"s, ":1: a zero byte; this is not a text file"},
      {"when,a,b\n1,2,3\n", "no header with a time column in the first 2 lines"},
      {"time,x\n1,2\n", "It has \"x\". Say what they hold with --map"},
      {"time,a,a\n1,2,3\n", ":1: two columns are named \"a\""},
      {"time,a,b\n1,2,3\n2,about 5,3\n", ":3: \"about 5\" under \"a\" is not a number"},
      {"time,a,b\n1,5-,3\n", ":2: \"5-\" under \"a\" is not a number"},
      {"time,a,b\n1,1.2.3,3\n", ":2: \"1.2.3\" under \"a\" is not a number"},
      {"time,a,b\n1,2,3.5\n", ":2: \"3.5\" under \"b\" is not a value of the type Int64"},
      {"time,a,b\n1,2,9223372036854775808\n", "is not a value of the type Int64"},
      {"time,a,b\n1,2\n2,2,3\n", ":2: the row has 2 cells, but the header has 3"},
      {"time,a,b\n1,2,5,3\n", ":2: the row has 4 cells, but the header has 3; a decimal comma"},
      {"time,a,b\n1,2,3\n#,2,3\n", ":3: \"#\" under \"time\" is not a time"},
      {"time,a,b\n#REF!,2,3\n", ":2: \"#REF!\" under \"time\" is not a time"},
      {"time,a,b\n1,2,3\nTotal,2,3\n", ":3: \"Total\" under \"time\" is not a time"},
      {"time,a,b\n1,2,3\n1e30,2,3\n", ":3: the time \"1e30\" is out of range"},
      {"time,a,b\n1,2,3\n00:00:02,2,3\n", ":3: the time \"00:00:02\" is not written like"},
      {"time,a,b\n1,\"2,3\n2,2,3\n", "the quote that opens in line 2 is not closed"},
      {"time;a;b\n1;1.234;3\n", ":2: \"1.234\" may have decimals or thousands"},
      {"time,a,b\n1,\"1,234\",3\n", ":2: \"1,234\" may have decimals or thousands"},
      {"time,a,b\n45000.5,1,1\n45000.50001,1,1\n", ":3: the times may be seconds or a spreadsheet"},
  }));
  CHECK_THROWS_WITH(events(trace), Contains(message));
}

TEST_CASE("a doubtful number follows its column, its file or the user") {
  CHECK(events("time;a;b\n1;1,234;1\n2;1,5;1\n") == "1 a=1.234 b=1 | 2 a=1.5 b=1");
  CHECK(events("time;a;b\n1;1.234;2.000\n2;1,5;1\n") == "1 a=1234.0 b=2000 | 2 a=1.5 b=1");
  CHECK(events("time,a,b\n1,1.234,1\n") == "1 a=1.234 b=1");
  CHECK(read(a_and_b, "time;a\n1;1.234\n", {.decimal_mark = '.'}).events == "1 a=1.234");
  CHECK(read(a_and_b, "time;a\n1;1.234\n", {.decimal_mark = ','}).events == "1 a=1234.0");
}

TEST_CASE("the header may be as far down as the limit, and no further") {
  const std::string titles(app::traces::max_lines_to_header - 1, '\n');
  CHECK(events(titles + "time,a\n1,2\n") == "1 a=2.0");
  CHECK_THROWS_WITH(events("x\n" + titles + "time,a\n1,2\n"), Contains("in the first 200 lines"));
}

TEST_CASE("a row may have as many cells as the limit, and no more") {
  const std::string rest(app::traces::max_columns - 2, ',');
  CHECK(events("time,a" + rest + "\n1,2" + rest + "\n") == "1 a=2.0");
  CHECK_THROWS_WITH(events("time,a,b" + rest + "\n"), Contains(":1: the row has more than"));
}

TEST_CASE("times reach as far as the limit, and no further") {
  CHECK(events("time,a\n0,1\n4200000000,2\n") == "0 a=1.0 | 4200000000 a=2.0");
  CHECK_THROWS_WITH(events("time,a\n0,1\n4200000001,2\n"), Contains("out of range"));
}

TEST_CASE("the quick reader and the general one agree on random rows") {
  const std::string spec =
      "input f : Float64\ninput i : Int64\ninput u : UInt64\ninput b : Bool\ninput s : String";
  std::mt19937 random(Catch::rngSeed());
  const auto or_none = [&](const std::string& text) {
    return random() % 5 != 0 ? text : std::string(random() % 2, '#');
  };
  const auto sign = [&] {
    return std::string(random() % 2, '-');
  };
  std::string plain = "f,i,time,u,b,other,s\n";
  // A quoted cell sends a row to the general reader.
  std::string quoted = plain;
  for (int row = 0; row < 3000; ++row) {
    const std::size_t most = row % 2 == 0 ? 5 : 20;
    const std::string real = sign() + random_digits(random, most) +
                             (random() % 4 == 0 ? "" : "." + random_digits(random, most));
    const std::string start =
        fmt::format("{},{},{}.{},{},{}", or_none(real), or_none(sign() + random_digits(random, 18)),
                    row * 1000, random_digits(random, 20), or_none(random_digits(random, 19)),
                    or_none(random() % 2 == 0 ? "true" : "false"));
    const std::string text = or_none(random() % 2 == 0 ? " x y" : "#z");
    plain += fmt::format("{},x,{}\n", start, text);
    quoted += fmt::format("{},\"x\",{}\n", start, text);
  }
  const bool agree = read(spec, plain).events == read(spec, quoted).events;
  CHECK(agree);
  CHECK_THROWS_WITH(read(spec, plain + "1x,1,9e6,1,true,x,x\n"), Contains(":3002: \"1x\""));
  CHECK_THROWS_WITH(read(spec, plain + "1,1,9000000,-1,true,x,x\n"), Contains(":3002: \"-1\""));
  CHECK_THROWS_WITH(read(spec, plain + "1,1,9000000,1,true,x\n1\n"),
                    Contains(":3002: the row has 6"));
  CHECK_THROWS_WITH(read(spec, plain + "1,1,5,1,true,x,x\n"), Contains(":3002: time goes back"));
}
