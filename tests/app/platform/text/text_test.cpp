#include <string>
#include <vector>

#include "app/platform/text/decoder.hpp"
#include "app/platform/text/line_reader.hpp"
#include "app/platform/text/text_file.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

namespace {

using namespace std::string_literals;
using Catch::Contains;

/// Writes each code unit with the given width and byte order.
template <class Text>
std::string encode(const Text& text, bool big_endian) {
  std::string bytes;
  for (const auto unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - i : i)));
    }
  }
  return bytes;
}

std::string decode_in_pieces(std::string_view bytes, std::size_t piece) {
  app::Decoder decoder;
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += piece) {
    decoder.decode(bytes.substr(at, piece), false, text);
  }
  decoder.decode({}, true, text);
  return text;
}

struct File {
  explicit File(const std::string& bytes) { std::ofstream(path, std::ios::binary) << bytes; }

  test::ScratchFolder folder;
  std::string path = folder / "file.txt";
};

std::vector<std::string> lines_of(const std::string& bytes) {
  const File file(bytes);
  app::LineReader reader{app::TextSource(file.path)};
  std::vector<std::string> lines;
  for (std::string_view line; reader.next(line);) {
    lines.emplace_back(line);
  }
  return lines;
}

}  // namespace

TEST_CASE("every encoding gives the same text, however the bytes are cut") {
  const std::string expected = "90 °C € 🚗\nend";
  const std::vector<std::string> files{
      expected,
      "\xEF\xBB\xBF" + expected,
      "90 \xB0"s + "C \x80 🚗\nend",
      "90 °C € 🚗\rend",
      encode(u"\uFEFF90 °C € 🚗\nend"s, false),
      encode(u"\uFEFF90 °C € 🚗\nend"s, true),
      encode(u"90 °C € 🚗\nend"s, false),
      encode(u"90 °C € 🚗\rend"s, true),
      encode(U"\uFEFF90 °C € 🚗\nend"s, false),
      encode(U"90 °C € 🚗\nend"s, true),
  };
  for (const std::string& bytes : files) {
    for (std::size_t piece = 1; piece <= bytes.size(); ++piece) {
      CHECK(decode_in_pieces(bytes, piece) == expected);
    }
  }
}

TEST_CASE("broken sequences still give valid UTF-8") {
  CHECK(decode_in_pieces("caf\xE9", 1) == "café");
  CHECK(decode_in_pieces("\xC0\xAF", 1) == "À¯");
  CHECK(decode_in_pieces("\xED\xA0\x80", 9) == "í\u00A0€");
  CHECK(decode_in_pieces("\xFF\xFE\x00\xD8x\0"s, 9) == "\uFFFDx");
}

TEST_CASE("a line end that is cut in two is still one") {
  for (std::size_t piece = 1; piece < 9; ++piece) {
    std::string text = decode_in_pieces("one\r\ntwo\r\r\nthree\r\rfive\r", piece);
    std::erase(text, '\r');
    CHECK(text == "one\ntwo\nthree\n\nfive\n");
  }
}

TEST_CASE("double encoding is undone, and nothing else is touched") {
  CHECK(app::undo_double_encoding("[Â°C]") == "[°C]");
  CHECK(app::undo_double_encoding("â„ƒ") == "℃");
  CHECK(app::undo_double_encoding("Température °C") == "Température °C");
  CHECK(app::undo_double_encoding("Скорость") == "Скорость");
}

TEST_CASE("a whole file has plain line ends and a limit") {
  const File file(encode(u"\uFEFFa\r\nb\r\n"s, false));
  CHECK(app::read_text_file(file.path, 6) == "a\nb\n");
  CHECK_THROWS_WITH(app::read_text_file(file.path, 3), Contains("larger than the limit of 3"));
}

TEST_CASE("what is not text is refused with the cause") {
  const test::ScratchFolder folder;
  CHECK_THROWS_WITH(app::read_text_file(folder / "none", 9), Contains("none: No such file"));
  CHECK_THROWS_WITH(app::read_text_file(folder.path(), 9), Contains("Is a directory"));
  CHECK_THROWS_WITH(app::read_text_file(File("PK\x03\x04").path, 9), Contains("ZIP archive"));
  CHECK_THROWS_WITH(app::read_text_file(File("text\n\0"s).path, 9), Contains(":2: a zero byte"));
}

TEST_CASE("lines come whole across reads") {
  std::vector<std::string> expected;
  std::string bytes;
  for (std::size_t size = 0; size < 600; ++size) {
    expected.emplace_back(size, 'x');
    bytes += expected.back() + (size % 2 == 0 ? "\n" : "\r\n");
  }
  CHECK(lines_of(bytes) == expected);
  CHECK(lines_of("").empty());
}

TEST_CASE("a reader can look ahead, and knows a last line without an end") {
  const File file("one\ntwo\nthree");
  app::LineReader reader{app::TextSource(file.path)};
  std::string_view line;
  REQUIRE(reader.next(line));
  reader.mark();
  while (reader.next(line)) {
  }
  CHECK(line == "three");
  CHECK(reader.unterminated());
  reader.rewind();
  REQUIRE(reader.next(line));
  CHECK(line == "two");
  CHECK(reader.number() == 2);
  CHECK_FALSE(reader.unterminated());
}

TEST_CASE("a line may be as long as the limit, and no longer") {
  const std::string longest(app::max_line_bytes, 'x');
  CHECK(lines_of("a\n" + longest + "\nb").size() == 3);
  CHECK_THROWS_WITH(lines_of("a\n" + longest + "x\nb"), Contains(":2: the line is longer"));
}
