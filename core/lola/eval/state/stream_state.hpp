#pragma once

#include <memory>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/state/instances.hpp"

namespace lola::eval {

/// Where a parameter's cells begin in the keys of the output's instances.
std::size_t parameter_offset(const Output& output, std::size_t position);

/// The records of one input, output or trigger.
class StreamState {
 public:
  StreamState(const Spec& spec, StreamId id, std::size_t instance_cap, Storage& storage,
              Cycle& cycle);
  StreamState(const StreamState&) = delete;
  StreamState& operator=(const StreamState&) = delete;

  const Type& type() const { return type_; }
  const Shape& shape() const { return shape_; }
  const Shape& key_shape() const { return key_shape_; }
  bool has_history() const { return history_length_ != 0; }

  /// Null for a stream that is neither spawned nor closed.
  Instances* instances() const { return instances_.get(); }
  /// The record of such a stream. For any other, one that never gets a value.
  Record& own_record() { return own_record_; }
  const Record& own_record() const { return own_record_; }
  /// That of the instance with this key, or else own_record().
  Record& find(const Cell* key) {
    Record* record = instances_ ? instances_->find(key) : nullptr;
    return record != nullptr ? *record : own_record_;
  }

  /// Copies the values and instances of a stream with the same types, whose history may be of
  /// another length.
  void take_over(const StreamState& earlier);

  /// Lasts until the next call.
  Params params(const Record& record);
  /// Tells the observer of a new value.
  void report(const Record& record);

  /// The most that one of its instances takes.
  std::size_t bytes_per_instance() const;

 private:
  Record make_record();
  void copy_values(const Record& from, Record& to) const;

  StreamId id_;
  Type type_;
  Shape shape_;
  std::uint32_t history_length_;
  Storage& storage_;
  Cycle& cycle_;
  Record own_record_;
  std::vector<Type> parameter_types_;
  Shape key_shape_;
  std::unique_ptr<Instances> instances_;
  std::vector<Value> params_;
  Value value_;
};

}  // namespace lola::eval
