#pragma once

#include <memory>
#include <string>
#include <string_view>

struct z_stream_s;  // NOLINT(readability-identifier-naming): zlib's name.

namespace app {

/// Unpacks a gzip file piece by piece, also one that is several joined.
class Gunzip {
 public:
  static bool is_packed(std::string_view start) { return start.starts_with("\x1F\x8B"); }

  /// `name` is for messages.
  explicit Gunzip(std::string name);

  bool wants_input() const;
  /// The bytes must stay until it wants more. Empty ones mark the end, which throws TextError if it
  /// is too early.
  void feed(std::string_view packed);
  /// The next piece, valid until the next call; it may be empty. Throws TextError.
  std::string_view unpack();

 private:
  struct End {
    void operator()(z_stream_s* stream) const;
  };

  std::string name_;
  std::unique_ptr<z_stream_s, End> stream_;
  std::string piece_;
  bool has_more_output_ = false;
  bool is_between_members_ = false;
};

}  // namespace app
