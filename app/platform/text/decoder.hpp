#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace app {

/// Turns the bytes of a text file into UTF-8, piece by piece, however they are cut.
///
/// UTF-16 and UTF-32 are told by their byte-order mark or by their zero bytes. In any other file a
/// byte that is not part of a UTF-8 sequence is taken as Windows-1252. The mark is dropped, and a
/// carriage return that ends a line alone becomes a line feed.
class Decoder {
 public:
  /// Appends what `bytes` complete. `last` says that no more will come.
  void decode(std::string_view bytes, bool last, std::string& text);

  /// Whether some byte was taken as Windows-1252, which another code page's would be too.
  bool guessed_code_page() const { return guessed_code_page_; }

  /// The size of a code unit in bytes, and its byte order.
  struct Encoding {
    std::size_t width = 1;
    bool big_endian = false;
  };

 private:
  void convert(std::string_view bytes, bool last, std::string& text);
  void mend_line_ends(std::string& text, std::size_t from, bool last);

  std::optional<Encoding> encoding_;
  /// The start of a character whose end has not arrived.
  std::string partial_;
  std::size_t held_returns_ = 0;
  bool guessed_code_page_ = false;
};

inline constexpr std::string_view guessed_code_page_note =
    "not UTF-8, so read as Windows-1252; that garbles the text of any other code page, such as a "
    "Cyrillic, Chinese or Korean one, so save the file as UTF-8";

/// Undoes UTF-8 that was read as Windows-1252 and saved again, as in "Â°C". Other text is returned
/// unchanged.
std::string undo_double_encoding(std::string_view text);

}  // namespace app
