#include "app/pipeline/alerts/persisted_streams.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace app {
namespace {

bool fits(const Value& value, const lola::Type& type) {
  if (std::holds_alternative<Value::None>(value.data)) {
    return type.optional;
  }
  switch (type.kind) {
    case lola::TypeKind::boolean:
      return std::holds_alternative<bool>(value.data);
    case lola::TypeKind::signed_integer:
      return std::holds_alternative<std::int64_t>(value.data);
    case lola::TypeKind::unsigned_integer:
      return std::holds_alternative<std::uint64_t>(value.data);
    case lola::TypeKind::string:
    case lola::TypeKind::bytes:
      return std::holds_alternative<std::string>(value.data);
    case lola::TypeKind::tuple: {
      const auto* tuple = std::get_if<Value::Tuple>(&value.data);
      return tuple != nullptr && std::ranges::equal(*tuple, type.elements, fits);
    }
    default:
      return std::holds_alternative<double>(value.data);
  }
}

/// Without the file's name, which a stream gains when another file has one of its name.
std::string_view bare(std::string_view key) {
  const std::size_t scope = key.substr(0, key.find(' ')).find("::");
  return scope == std::string_view::npos ? key : key.substr(scope + 2);
}

/// The stream that a key of a form such as "km: total(speed)" belongs to; empty for other keys.
std::string_view owner_of(std::string_view key) {
  const std::size_t end = key.find(": ");
  return end == std::string_view::npos ? "" : key.substr(0, end);
}

const Memory::Stream* find(std::span<const Memory::Stream> kept, std::string_view key) {
  auto found = std::ranges::find(kept, key, &Memory::Stream::key);
  if (found == kept.end()) {
    found = std::ranges::find(kept, bare(key), &Memory::Stream::key);
  }
  return found == kept.end() ? nullptr : &*found;
}

}  // namespace

PersistedStreams::PersistedStreams(const lola::Spec& spec) : spec_(spec) {
  const auto add = [&](auto ids) {
    std::ranges::copy_if(ids, std::back_inserter(streams_),
                         [&](auto id) { return !spec[id].persist_key.empty(); });
  };
  add(spec.input_ids());
  add(spec.output_ids());
}

std::vector<Memory::Stream> PersistedStreams::values(const lola::Monitor& monitor) const {
  std::vector<Memory::Stream> values;
  for (const lola::StreamId id : streams_) {
    if (std::optional<Value> value = monitor.latest(id)) {
      values.push_back(
          {spec_.stream(id).persist_key, to_string(spec_.stream(id).type), std::move(*value)});
    }
  }
  return values;
}

std::vector<std::string> PersistedStreams::restore(std::span<const Memory::Stream> kept,
                                                   lola::Monitor& monitor) const {
  std::vector<std::string> problems;
  for (const lola::StreamId id : streams_) {
    const lola::Stream& stream = spec_.stream(id);
    const std::string_view owner = owner_of(stream.persist_key);
    const Memory::Stream* earlier = find(kept, stream.persist_key);
    if (earlier != nullptr && fits(earlier->value, stream.type)) {
      monitor.restore(id, earlier->value);
    } else if (earlier != nullptr) {
      problems.push_back(fmt::format("`{}` was kept as the {} {}, and starts afresh as a {}",
                                     stream.persist_key, earlier->type, to_string(earlier->value),
                                     to_string(stream.type)));
    } else if (const Memory::Stream* whole = owner.empty() ? nullptr : find(kept, owner)) {
      problems.push_back(fmt::format("`{}` is new, and starts afresh; `{}` was {}",
                                     stream.persist_key, owner, to_string(whole->value)));
    }
  }
  return problems;
}

}  // namespace app
