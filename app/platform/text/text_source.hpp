#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "app/platform/text/decoder.hpp"
#include "app/platform/text/gunzip.hpp"
#include "app/platform/text/text_error.hpp"
#include "core/base/descriptor.hpp"

namespace app {

/// A file or, for the path "-", standard input, as a stream of UTF-8. It may be gzipped. Failures
/// throw TextError.
class TextSource {
 public:
  explicit TextSource(const std::string& path);
  /// UTF-8 that has been read already.
  TextSource(std::string name, std::string text)
      : name_(std::move(name)), given_(std::move(text)) {}

  /// Appends the next piece, which may be empty. Returns false once the end has been passed.
  /// It waits for no more than one read, so a pipe's lines are handled as they arrive.
  bool append_to(std::string& text);

  /// How messages name the source.
  const std::string& name() const { return name_; }
  /// The share read so far, from 0 to 1. A pipe has none.
  std::optional<double> progress() const;
  bool guessed_code_page() const { return decoder_.guessed_code_page(); }

 private:
  /// Each may be empty, and is valid until the next call.
  std::string_view next_piece();
  std::string_view read_file();
  void refuse_known_binary(std::string_view start) const;

  std::string name_;
  std::optional<std::string> given_;
  base::Descriptor file_;
  std::vector<char> bytes_;
  std::optional<Gunzip> gunzip_;
  Decoder decoder_;
  std::uint64_t size_ = 0;
  std::uint64_t read_ = 0;
  bool has_begun_ = false;
  bool ended_ = false;
};

}  // namespace app
