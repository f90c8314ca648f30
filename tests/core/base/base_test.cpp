#include <chrono>
#include <string>
#include <vector>

#include "core/base/backoff.hpp"
#include "core/base/host_port.hpp"
#include "core/base/nearest.hpp"
#include "core/base/period.hpp"
#include "core/base/utf8.hpp"
#include "tests/support/catch.hpp"

namespace base {
namespace {

using namespace std::chrono_literals;

TEST_CASE("near names are misspellings first, then parts") {
  const std::vector<std::string> names{"rpm", "speed", "coolant_temp", "oil_temp", "a"};
  using Names = std::vector<std::string>;
  CHECK(nearest_names("sepeD", names) == Names{"speed"});
  CHECK(nearest_names("temp", names) == Names{"oil_temp", "coolant_temp"});
  CHECK(nearest_names("engine_rpm", names) == Names{"rpm"});
  CHECK(nearest_names("b", names).empty());
  CHECK(did_you_mean("temp", names) == "did you mean `oil_temp` or `coolant_temp`?");
  CHECK(did_you_mean("voltage", names, "see the list") == "see the list");
}

TEST_CASE("durations and frequencies are read exactly") {
  CHECK(parse_duration("0.1s") == 100ms);
  CHECK(parse_duration(" 1.5 min") == 90s);
  CHECK(parse_duration("2.5e-3s") == 2500us);
  CHECK(parse_duration("0s") == 0s);
  CHECK(parse_frequency("0.3 kHz") == Period{1, 300});
  CHECK(parse_frequency("3Hz")->nanoseconds() == 333'333'333ns);
  for (const char* wrong : {"", "s", "5", "-1s", "1,5s", "1..5s", "5Hz", "5sec", "1e99s", "300a"}) {
    INFO(wrong);
    CHECK_FALSE(parse_duration(wrong));
  }
  CHECK_FALSE(parse_frequency("0Hz"));
  CHECK_FALSE(parse_frequency("5s"));
}

TEST_CASE("periods are compared before they are cut to nanoseconds") {
  const Period third{1, 3};
  CHECK(Period{1, 1}.is_multiple_of(third));
  CHECK_FALSE(Period{1, 2}.is_multiple_of(third));
  CHECK(common_multiple(third, Period{1, 2}) == Period{1, 1});
  CHECK(to_string(third) == "3Hz");
  CHECK(to_string(Period{5, 4}) == "1.25s");
}

TEST_CASE("a host and a port") {
  const auto split = [](std::string_view text, std::optional<std::uint16_t> usual = {}) {
    const auto [host, port] = split_host_port(text, usual);
    return host + ' ' + (port ? std::to_string(*port) : "none");
  };
  CHECK(split("adapter:35000") == "adapter 35000");
  CHECK(split("[::1]:65535") == "::1 65535");
  CHECK(split("8080") == " 8080");
  CHECK(split("adapter:65536") == "adapter none");
  CHECK(split("[::1]") == " none");
  CHECK(split("broker", 1883) == "broker 1883");
  CHECK(split("[::1]", 1883) == "::1 1883");
  CHECK(split("broker:", 1883) == "broker none");
}

TEST_CASE("every length of UTF-8 reads back, and a cut sequence is told from a wrong one") {
  for (const char32_t code : {0x7FU, 0x80U, 0x7FFU, 0x800U, 0xFFFFU, 0x10000U, 0x10FFFFU}) {
    std::string text;
    utf8::append(code, text);
    CHECK(utf8::first_character(text).code == code);
    CHECK(utf8::valid_prefix(text) == text.size());
    text.pop_back();
    CHECK(utf8::first_character(text).truncated == !text.empty());
  }
  for (const char* wrong : {"\x80", "\xC0\x80", "\xE2(", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
    CHECK(utf8::first_character(wrong).size == 0);
    CHECK_FALSE(utf8::first_character(wrong).truncated);
  }
}

TEST_CASE("a back-off doubles up to its longest") {
  constexpr Backoff backoff{250ms, 8s};
  CHECK(backoff.after(0) == 250ms);
  CHECK(backoff.after(3) == 2s);
  CHECK(backoff.after(1000) == 8s);
}

}  // namespace
}  // namespace base
