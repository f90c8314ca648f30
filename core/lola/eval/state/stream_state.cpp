#include "core/lola/eval/state/stream_state.hpp"

#include <algorithm>
#include <bit>

namespace lola::eval {

std::size_t parameter_offset(const Output& output, std::size_t position) {
  std::size_t offset = 0;
  for (std::size_t i = 0; i < position; ++i) {
    offset += shape_of(output.parameters[i].type).size();
  }
  return offset;
}

StreamState::StreamState(const Spec& spec, StreamId id, std::size_t instance_cap, Storage& storage,
                         Cycle& cycle)
    : id_(id),
      type_(spec.stream(id).type),
      shape_(shape_of(type_)),
      history_length_(spec.stream(id).memory > 1 ? std::bit_ceil(spec.stream(id).memory) : 0),
      storage_(storage),
      cycle_(cycle),
      own_record_(make_record()) {
  const auto* output_id = std::get_if<OutputId>(&id);
  if (output_id == nullptr) {
    return;
  }
  const Output& output = spec[*output_id];
  for (const Parameter& parameter : output.parameters) {
    parameter_types_.push_back(parameter.type);
  }
  params_.resize(parameter_types_.size());
  key_shape_ = shape_of({.kind = TypeKind::tuple, .elements = parameter_types_});
  if (output.spawn || output.close) {
    instances_ = std::make_unique<Instances>(
        KeyIndex(key_shape_, storage), params_.empty() ? 1 : instance_cap,
        [this] { return make_record(); }, cycle);
  }
}

void StreamState::take_over(const StreamState& earlier) {
  copy_values(earlier.own_record_, own_record_);
  if (instances_) {
    instances_->take_over(*earlier.instances_);
    for (const Record* record : earlier.instances_->live()) {
      copy_values(*record, find(record->key));
    }
  }
}

void StreamState::copy_values(const Record& from, Record& to) const {
  if (!from.has_value()) {
    return;
  }
  store(shape_, from.value, to.value);
  to.value->stamp = from.value->stamp;
  if (!has_history()) {
    return;
  }
  const std::uint64_t ring = from.history != nullptr ? from.history_mask + 1 : 0;
  const auto kept = std::min<std::uint64_t>({from.remembered, ring, history_length_});
  for (auto back = static_cast<std::uint32_t>(kept); back > 1; --back) {
    store(shape_, from.past(back, never), to.next_in_history());
  }
  store(shape_, from.value, to.next_in_history());
}

Params StreamState::params(const Record& record) {
  const Cell* cells = record.key;
  for (std::size_t i = 0; i < params_.size(); ++i) {
    cells = read_value(parameter_types_[i], cells, params_[i]);
  }
  return params_;
}

void StreamState::report(const Record& record) {
  read_value(type_, record.value, value_);
  cycle_.observer->updated(cycle_.time, id_, params(record), value_);
}

std::size_t StreamState::bytes_per_instance() const {
  return instances_->bytes_per_instance() + Storage::bytes_of(shape_) +
         Storage::bytes_of(shape_, history_length_);
}

Record StreamState::make_record() {
  return {.value = storage_.owning(shape_),
          .history = has_history() ? storage_.owning(shape_, history_length_) : nullptr,
          .history_mask = history_length_ - 1,
          .width = static_cast<std::uint32_t>(shape_.size())};
}

}  // namespace lola::eval
