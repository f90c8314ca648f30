#include "app/platform/text/text_source.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

namespace app {
namespace {

/// Small enough that a piece is still in the cache when it is parsed.
constexpr std::size_t piece_bytes = std::size_t{32} * 1024;

}  // namespace

TextSource::TextSource(const std::string& path)
    : name_(path == "-" ? "stdin" : path),
      file_(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                        : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)),
      bytes_(piece_bytes) {
  if (!file_.is_open()) {
    throw TextError(fmt::format("cannot open {}: {}", path, std::strerror(errno)));
  }
  struct stat status{};
  if (::fstat(file_.get(), &status) == 0 && S_ISREG(status.st_mode)) {
    size_ = static_cast<std::uint64_t>(status.st_size);
  }
}

bool TextSource::append_to(std::string& text) {
  if (ended_) {
    return false;
  }
  if (given_) {
    ended_ = given_->empty();
    text += std::exchange(*given_, {});
    return true;
  }
  const std::string_view piece = next_piece();
  if (!std::exchange(has_begun_, has_begun_ || !piece.empty())) {
    refuse_known_binary(piece);
  }
  decoder_.decode(piece, ended_, text);
  return true;
}

std::string_view TextSource::next_piece() {
  if (!gunzip_ || gunzip_->wants_input()) {
    const bool is_first = read_ == 0;
    const std::string_view bytes = read_file();
    if (is_first && Gunzip::is_packed(bytes)) {
      gunzip_.emplace(name_);
    }
    if (!gunzip_) {
      return bytes;
    }
    gunzip_->feed(bytes);
  }
  return gunzip_->unpack();
}

std::string_view TextSource::read_file() {
  ssize_t count = 0;
  do {
    count = ::read(file_.get(), bytes_.data(), bytes_.size());
  } while (count < 0 && errno == EINTR);
  if (count < 0) {
    throw TextError(fmt::format("cannot read {}: {}", name_, std::strerror(errno)));
  }
  read_ += static_cast<std::size_t>(count);
  ended_ = count == 0;
  return {bytes_.data(), static_cast<std::size_t>(count)};
}

std::optional<double> TextSource::progress() const {
  if (size_ == 0) {
    return std::nullopt;
  }
  return std::min(1.0, static_cast<double>(read_) / static_cast<double>(size_));
}

void TextSource::refuse_known_binary(std::string_view start) const {
  struct Signature {
    std::string_view bytes;
    std::string_view advice;
  };
  constexpr std::array<Signature, 4> signatures{{
      {"PK\x03\x04", "a ZIP archive or an Office document; unpack it, or save it as text or CSV"},
      {"\x1F\x8B", "compressed twice with gzip; unpack it once"},
      {"\xD0\xCF\x11\xE0", "an Office document; save it as text or CSV"},
      {"{\\rtf", "a rich-text document; save it as plain text"},
  }};
  for (const Signature& signature : signatures) {
    if (start.starts_with(signature.bytes)) {
      throw TextError(fmt::format("{} is {}", name_, signature.advice));
    }
  }
}

}  // namespace app
