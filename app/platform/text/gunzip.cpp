#include "app/platform/text/gunzip.hpp"

#include <new>

#include <fmt/format.h>
#define ZLIB_CONST
#include <zlib.h>

#include "app/platform/text/text_error.hpp"

namespace app {

Gunzip::Gunzip(std::string name)
    : name_(std::move(name)), stream_(new z_stream()), piece_(std::size_t{32} * 1024, '\0') {
  constexpr int gzip_format = MAX_WBITS + 16;
  if (inflateInit2(stream_.get(), gzip_format) != Z_OK) {
    throw std::bad_alloc();
  }
}

void Gunzip::End::operator()(z_stream_s* stream) const {
  inflateEnd(stream);
  delete stream;
}

bool Gunzip::wants_input() const {
  return stream_->avail_in == 0 && !has_more_output_;
}

void Gunzip::feed(std::string_view packed) {
  if (packed.empty() && !is_between_members_) {
    throw TextError(
        fmt::format("{}: the gzip file is cut short; `zcat` saves what is left of it", name_));
  }
  stream_->next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream_->avail_in = static_cast<uInt>(packed.size());
}

std::string_view Gunzip::unpack() {
  // A tape or a power cut may pad the file with zeros.
  for (; is_between_members_ && stream_->avail_in > 0 && *stream_->next_in == 0;
       ++stream_->next_in) {
    --stream_->avail_in;
  }
  if (wants_input()) {
    return {};
  }
  stream_->next_out = reinterpret_cast<Bytef*>(piece_.data());
  stream_->avail_out = static_cast<uInt>(piece_.size());
  const int result = inflate(stream_.get(), Z_NO_FLUSH);
  if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
    throw TextError(fmt::format("{}: the gzip file is damaged ({})", name_,
                                stream_->msg != nullptr ? stream_->msg : zError(result)));
  }
  is_between_members_ = result == Z_STREAM_END;
  has_more_output_ = stream_->avail_out == 0 && !is_between_members_;
  if (is_between_members_) {
    inflateReset(stream_.get());
  }
  return {piece_.data(), piece_.size() - stream_->avail_out};
}

}  // namespace app
