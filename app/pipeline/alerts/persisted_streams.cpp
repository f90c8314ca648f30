#include "app/pipeline/alerts/persisted_streams.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <tuple>

#include <fmt/format.h>

#include "core/base/digest.hpp"

namespace app {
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

namespace {

/// Without the file that it begins with, if any.
std::string_view bare(std::string_view key) {
  const std::size_t scope = key.substr(0, key.find(' ')).find("::");
  return scope == std::string_view::npos ? key : key.substr(scope + 2);
}

std::string_view scope_in(std::string_view key) {
  return key.substr(0, key.size() - bare(key).size());
}

/// As "engine@1f0c...::". The digest of the path tells files of one name apart.
std::string scope_of(const lola::Source& source) {
  std::error_code unreadable;
  const std::string path =
      std::filesystem::exists(source.name, unreadable)
          ? std::filesystem::absolute(source.name, unreadable).lexically_normal().string()
          : source.name;
  return fmt::format("{}@{:016x}::", lola::stem_of(source.name), base::digest_of(path));
}

std::string_view stem_in(std::string_view key) {
  return key.substr(0, std::min(key.find_first_of("@:"), scope_in(key).size()));
}

/// As "[speed=km/h]".
std::string signal_and_unit(const Rules& rules, lola::InputId input) {
  const std::optional<Binding>& binding = rules.binding(input);
  return binding ? fmt::format("[{}={}]", binding->signal->name, binding->unit.symbol())
                 : fmt::format("[{}=]", rules.spec[input].name);
}

/// Whether a signal that was behind the kept value is read in another unit now.
bool has_other_unit(std::string_view units, const Memory::Stream& kept) {
  while (!units.empty()) {
    const std::string_view one = units.substr(0, units.rfind(']', units.find("][")) + 1);
    if (kept.units.find(one) == std::string::npos &&
        kept.units.find(one.substr(0, one.find('=') + 1)) != std::string::npos) {
      return true;
    }
    units.remove_prefix(one.size());
  }
  return false;
}

/// Nothing unless a value was kept under its name, or for "km: total(speed)" under that of `km`.
std::optional<std::string> explain_fresh_start(const std::string& name, std::string_view key,
                                               std::span<const Memory::Stream> kept) {
  const std::string_view own = key.substr(0, key.find(": "));
  auto found = std::ranges::find(kept, own, &Memory::Stream::key);
  if (found == kept.end()) {
    found = std::ranges::find_if(kept, [&](const Memory::Stream& it) {
      return bare(it.key) == bare(own) || bare(it.key) == bare(key);
    });
  }
  if (found == kept.end()) {
    return std::nullopt;
  }
  const bool is_foreign = found->key != own && !scope_in(found->key).empty();
  return fmt::format("`{}` is new, and starts afresh; `{}` was {}{}", name, bare(found->key),
                     to_string(found->value), is_foreign ? " in another file" : "");
}

}  // namespace

PersistedStreams::PersistedStreams(const Rules& rules) : spec_(rules.spec) {
  std::ranges::transform(spec_.sources, std::back_inserter(scopes_), scope_of);
  std::vector<std::string> identities;
  for (const lola::InputId id : spec_.input_ids()) {
    const lola::Input& input = spec_[id];
    const std::string unit = signal_and_unit(rules, id);
    identities.push_back(input.name + unit);
    if (!input.persist_key.empty()) {
      streams_.push_back({id, {input.persist_key, to_string(input.type), {}, unit, "input"}});
    }
  }
  const std::vector<std::uint64_t> prints = lola::fingerprints_of(spec_, identities).outputs;
  for (const lola::OutputId id : spec_.output_ids()) {
    if (const lola::Output& output = spec_[id]; !output.persist_key.empty()) {
      Memory::Stream kept_as{.key = scopes_[output.span.source] + output.local_persist_key,
                             .type = to_string(output.type),
                             .definition = fmt::format("{:016x}", prints[index(id)])};
      for (const lola::InputId input : lola::inputs_behind(spec_, id)) {
        kept_as.units += signal_and_unit(rules, input);
      }
      streams_.push_back({id, std::move(kept_as)});
    }
  }
}

std::vector<Memory::Stream> PersistedStreams::values(const lola::Monitor& monitor) const {
  std::vector<Memory::Stream> values;
  for (const auto& [id, kept_as] : streams_) {
    if (std::optional<Value> value = monitor.latest(id)) {
      values.emplace_back(kept_as).value = std::move(*value);
    }
  }
  return values;
}

PersistedStreams::Claim PersistedStreams::claim(
    const Stream& stream, const Memory::Stream& kept,
    std::span<const Memory::Stream* const> newer) const {
  const Memory::Stream& own = stream.kept_as;
  if (kept.key == own.key) {
    return Claim::same_file;
  }
  if (!kept.definition.empty()) {
    const bool is_gone = std::ranges::count(scopes_, scope_in(kept.key)) == 0;
    const bool is_alike = kept.definition == own.definition && bare(kept.key) == bare(own.key);
    return is_gone && is_alike ? Claim::renamed_file : Claim::none;
  }
  // A key of version 1 has a stem at most, and stays after its value has moved to a new key.
  const auto could_inherit = [&](const Memory::Stream* heir) {
    return stem_in(kept.key).empty() || stem_in(kept.key) == stem_in(heir->key);
  };
  if (!could_inherit(&own) || std::ranges::any_of(newer, could_inherit)) {
    return Claim::none;
  }
  return kept.key == spec_.stream(stream.id).persist_key ? Claim::same_old_key : Claim::old_key;
}

std::vector<const Memory::Stream*> PersistedStreams::assign(
    std::span<const Memory::Stream> kept) const {
  std::map<std::string_view, std::vector<const Memory::Stream*>> by_name;
  for (const Memory::Stream& value : kept) {
    by_name[bare(value.key)].push_back(&value);
  }
  std::set<std::tuple<Claim, std::size_t, const Memory::Stream*>> claims;
  for (std::size_t i = 0; i < streams_.size(); ++i) {
    const lola::Stream& stream = spec_.stream(streams_[i].id);
    for (const std::string_view name : {bare(streams_[i].kept_as.key), bare(stream.persist_key)}) {
      const std::span values(by_name[name]);
      for (std::size_t age = 0; age < values.size(); ++age) {
        claims.emplace(claim(streams_[i], *values[age], values.first(age)), i, values[age]);
      }
    }
  }
  std::vector<const Memory::Stream*> assigned(streams_.size());
  std::set<const Memory::Stream*> taken;
  for (const auto& [reason, i, value] : claims) {
    if (reason != Claim::none && assigned[i] == nullptr && taken.insert(value).second) {
      assigned[i] = value;
    }
  }
  return assigned;
}

std::vector<std::string> PersistedStreams::restore(
    std::span<const Memory::Stream> kept, lola::Monitor& monitor,
    const std::function<bool(lola::StreamId)>& is_carried) const {
  const std::vector<const Memory::Stream*> assigned = assign(kept);
  std::vector<std::string> problems;
  for (std::size_t i = 0; i < streams_.size(); ++i) {
    const auto& [id, own] = streams_[i];
    const std::string& name = spec_.stream(id).persist_key;
    const Memory::Stream* earlier = assigned[i];
    if (is_carried && is_carried(id)) {
      continue;
    }
    if (earlier == nullptr) {
      if (std::optional<std::string> problem = explain_fresh_start(name, own.key, kept)) {
        problems.push_back(std::move(*problem));
      }
    } else if (!fits(earlier->value, spec_.stream(id).type)) {
      problems.push_back(fmt::format("`{}` was kept as the {} {}, and starts afresh as a {}", name,
                                     earlier->type, to_string(earlier->value), own.type));
    } else if (has_other_unit(own.units, *earlier)) {
      problems.push_back(fmt::format("`{}` was {} from {}, and starts afresh from {}", name,
                                     to_string(earlier->value), earlier->units, own.units));
    } else {
      monitor.restore(id, earlier->value);
    }
  }
  return problems;
}

}  // namespace app
