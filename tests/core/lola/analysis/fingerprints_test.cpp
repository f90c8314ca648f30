#include "core/lola/analysis/fingerprints.hpp"

#include <algorithm>
#include <set>
#include <string>

#include <fmt/core.h>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/analysis/counterparts.hpp"
#include "tests/support/catch.hpp"

namespace lola {
namespace {

struct Fingerprinted {
  explicit Fingerprinted(const std::string& text, const CompileOptions& options = {},
                         const std::string& unit = "") {
    const Source source{"test.lola", text};
    Compilation compilation = compile(source, options);
    INFO(render(compilation.diagnostics, {&source, 1}));
    REQUIRE(compilation.spec);
    spec = std::move(*compilation.spec);
    std::vector<std::string> identities;
    identities.reserve(spec.inputs.size());
    for (const Input& input : spec.inputs) {
      identities.push_back(input.name + unit);
    }
    prints = fingerprints_of(spec, identities);
  }

  std::uint64_t of(const std::string& output) const {
    return prints.outputs[index(spec.find_output(output).value())];
  }

  Spec spec;
  Fingerprints prints;
};

std::uint64_t fingerprint_of_s(const std::string& rules) {
  return Fingerprinted("input a, b : Float64\n" + rules).of("s");
}

}  // namespace

TEST_CASE("whatever changes a stream's values changes its fingerprint") {
  const std::vector<std::string> definitions{
      "output s := a",
      "output s := b",
      "output s @(a && b) := a",
      "output s := a - b",
      "output s := b - a",
      "output s := a + b",
      "constant K : Float64 := 1.0 output s := a * K",
      "constant K : Float64 := 2.0 output s := a * K",
      "output s : Int8 @a := 1",
      "output s : Int16 @a := 1",
      "output s := a.offset(by: -1).defaults(to: 0.0)",
      "output s := a.offset(by: -2).defaults(to: 0.0)",
      "output s @1Hz := a.aggregate(over: 2s, using: sum)",
      "output s @2Hz := a.aggregate(over: 2s, using: sum)",
      "output s @1Hz := a.aggregate(over: 3s, using: sum)",
      "output s @1Hz := a.aggregate(over: 2s, using: integral)",
      "output s spawn when a > 0.0 eval with a",
      "output s eval when a > 0.0 with a",
      "output s eval with a close when a > 0.0",
      "output s := a > 0.0 for 2s",
      "output s := a > 0.0 for 3s",
      "#[gap=\"1s\"] output s := a > 0.0 for 3s",
      "output t := a + 1.0 output s := t",
      "output t := a + 2.0 output s := t",
      "output t := s.last(or: 0.0) + a output s := t * s.last(or: 1.0)",
      "output t := s.last(or: 0.0) - a output s := t * s.last(or: 1.0)",
      "output t := s.last(or: 0.0) + a output s := t * t.last(or: 1.0)"};
  std::set<std::uint64_t> seen;
  for (const std::string& definition : definitions) {
    INFO(definition);
    CHECK(seen.insert(fingerprint_of_s(definition)).second);
  }
  const std::string plain = "input a : Float64 output s := a";
  CHECK(Fingerprinted(plain, {}, " in mph").of("s") != Fingerprinted(plain).of("s"));
}

TEST_CASE("an area counts by its shape, and not by its place among others") {
  const std::string rule = R"(input a, b : Float64 output s := inside(a, b, area: "depot"))";
  const Area depot{.name = "depot", .circles = {{{50, 8}, 100}}};
  const Area wider{.name = "depot", .circles = {{{50, 8}, 200}}};
  const Area other{.name = "other", .circles = {{{51, 8}, 100}}};
  const std::uint64_t alone = Fingerprinted(rule, {.areas = {depot}}).of("s");
  CHECK(Fingerprinted(rule, {.areas = {other, depot}}).of("s") == alone);
  CHECK(Fingerprinted(rule, {.areas = {wider}}).of("s") != alone);
}

TEST_CASE("the order of the text and the names in a cycle play no part") {
  CHECK(fingerprint_of_s("output t := s.last(or: 0.0) + a output s := t * 2.0") ==
        fingerprint_of_s("output s := u * 2.0 /* renamed */ output u := s.last(or: 0.0) + a"));
  CHECK(fingerprint_of_s("output t := s.last(or: a) output s := t.last(or: a)") ==
        fingerprint_of_s("output s := t.last(or: a) output t := s.last(or: a)"));
}

TEST_CASE("a fingerprint is the same everywhere, since memories store it") {
  CHECK(fingerprint_of_s("output s := total(a) / 3600.0") == 0x4043'B74B'47D8'D466U);
}

TEST_CASE("a ring of very many streams is paired with itself", "[large]") {
  constexpr int streams = 20'000;
  std::string text = "input a : Float64\n";
  for (int i = 0; i < streams; ++i) {
    text += fmt::format("output s{} @a := s{}.last(or: 0.0)\n", i, (i + 1) % streams);
  }
  const Fingerprinted ring(text);
  const Counterparts found = find_counterparts(ring.prints, ring.prints);
  CHECK(std::ranges::equal(found.outputs, ring.spec.output_ids(), {},
                           [](auto id) { return id.value(); }));
}

}  // namespace lola
