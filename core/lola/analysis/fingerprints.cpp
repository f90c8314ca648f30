#include "core/lola/analysis/fingerprints.hpp"

#include <algorithm>
#include <cassert>
#include <map>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "core/base/digest.hpp"
#include "core/lola/analysis/components.hpp"
#include "core/lola/analysis/outline.hpp"

namespace lola {
namespace {

std::string rule_name(const Spec& spec, const Output& output) {
  if (!output.trigger) {
    return std::string(written_name(spec, output));
  }
  const Tag* tag = find_tag(output.tags, "name");
  return tag != nullptr ? tag->value : "";
}

/// Without what they read.
std::vector<Fingerprints::Context> contexts_of(const Spec& spec) {
  // The helpers of a form stand at the place of their owner, and come after it.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::string> owners;
  std::vector<Fingerprints::Context> contexts;
  contexts.reserve(spec.outputs.size());
  for (const Output& output : spec.outputs) {
    const Span span = output.span;
    std::string& owner = owners[{span.source, span.begin}];
    if (!output.hidden) {
      owner = rule_name(spec, output);
    }
    contexts.push_back({.file = span.source != Span::nowhere ? spec.sources[span.source].name : "",
                        .name = owner,
                        .hidden = output.hidden,
                        .stands_alone = output.stands_alone});
  }
  return contexts;
}

/// Turns the outlines of outputs into fingerprints, one strongly connected component at a time.
class ComponentDigester {
 public:
  explicit ComponentDigester(Fingerprints& prints)
      : prints_(prints), places_(prints.outputs.size(), unplaced) {}

  /// The component is sorted, and all that is behind it has been digested.
  void digest(const std::vector<OutputId>& component) {
    for (const OutputId id : component) {
      include_outside_reads(id, component);
    }
    // A walk from a member that is chosen by content numbers them all by content.
    std::vector<OutputId> walk{first_of(component)};
    places_[index(walk.front())] = 0;
    base::Digest whole;
    for (std::size_t next = 0; next < walk.size(); ++next) {
      whole.add(prints_.outputs[index(walk[next])]);
      for (const OutputId read : prints_.contexts[index(walk[next])].reads) {
        if (std::ranges::binary_search(component, read)) {
          whole.add(place_in(walk, read));
        }
      }
    }
    for (const OutputId id : component) {
      prints_.outputs[index(id)] = base::digest_of(whole.value(), places_[index(id)]);
    }
  }

 private:
  static constexpr std::size_t unplaced = SIZE_MAX;

  void include_outside_reads(OutputId id, const std::vector<OutputId>& component) {
    base::Digest digest;
    digest.add(prints_.outputs[index(id)]);
    for (const OutputId read : prints_.contexts[index(id)].reads) {
      digest.add(std::ranges::binary_search(component, read) ? 0 : prints_.outputs[index(read)]);
    }
    prints_.outputs[index(id)] = digest.value();
  }

  /// The name decides only in a cycle of which every member looks like another.
  OutputId first_of(const std::vector<OutputId>& component) const {
    std::unordered_map<std::uint64_t, std::size_t> alike;
    for (const OutputId id : component) {
      ++alike[prints_.outputs[index(id)]];
    }
    return std::ranges::min(component, {}, [&](OutputId id) {
      const std::uint64_t& digest = prints_.outputs[index(id)];
      return std::tie(alike.at(digest), digest, prints_.contexts[index(id)].name);
    });
  }

  std::size_t place_in(std::vector<OutputId>& walk, OutputId id) {
    if (places_[index(id)] == unplaced) {
      places_[index(id)] = walk.size();
      walk.push_back(id);
    }
    return places_[index(id)];
  }

  Fingerprints& prints_;
  std::vector<std::size_t> places_;
};

}  // namespace

Fingerprints fingerprints_of(const Spec& spec, std::span<const std::string> input_identities) {
  assert(input_identities.size() == spec.inputs.size());
  Fingerprints prints{.contexts = contexts_of(spec)};
  for (const InputId id : spec.input_ids()) {
    prints.inputs.push_back(base::digest_of(input_identities[index(id)], to_string(spec[id].type),
                                            spec[id].is_clock()));
  }
  Outliner outliner(spec, prints.inputs);
  Dependencies graph;
  for (const OutputId id : spec.output_ids()) {
    Outline outline = outliner.outline_of(spec[id]);
    prints.outputs.push_back(outline.digest.value());
    graph.push_back(outline.reads);
    prints.contexts[index(id)].reads = std::move(outline.reads);
    prints.contexts[index(id)].windows = std::move(outline.windows);
  }
  ComponentDigester digester(prints);
  for (const std::vector<OutputId>& component : components(graph)) {
    digester.digest(component);
  }
  return prints;
}

}  // namespace lola
