#include "core/lola/eval/state/key_index.hpp"

#include <functional>
#include <string>
#include <utility>

namespace lola::eval {

KeyIndex::KeyIndex(Shape shape, Storage& storage)
    : shape_(std::move(shape)),
      storage_(storage),
      hash_is_unique_(shape_ == Shape{CellKind::signed_integer} ||
                      shape_ == Shape{CellKind::unsigned_integer}) {}

std::uint32_t KeyIndex::insert(const Cell* key) {
  if (spare_.empty()) {
    keys_.push_back(storage_.owning(shape_));
    spare_.reserve(keys_.capacity());
    spare_.push_back(static_cast<std::uint32_t>(keys_.size() - 1));
    if (2 * keys_.size() > entries_.size()) {
      grow();
    }
  }
  const std::uint32_t number = spare_.back();
  spare_.pop_back();
  store(shape_, key, keys_[number]);
  enter({hash(key), number});
  return number;
}

void KeyIndex::erase(std::uint32_t number) {
  std::size_t gap = home(hash(keys_[number]));
  while (entries_[gap].number != number) {
    gap = after(gap);
  }
  // A search stops at a gap, so each entry that lies beyond it from its home moves up.
  const std::size_t mask = entries_.size() - 1;
  for (std::size_t place = after(gap); entries_[place].number != missing; place = after(place)) {
    if (((place - home(entries_[place].hash)) & mask) >= ((place - gap) & mask)) {
      entries_[gap] = entries_[place];
      gap = place;
    }
  }
  entries_[gap] = {};
  spare_.push_back(number);
}

void KeyIndex::assign(const KeyIndex& other) {
  keys_.resize(other.keys_.size());
  for (std::size_t number = 0; number < keys_.size(); ++number) {
    if (keys_[number] == nullptr) {
      keys_[number] = storage_.owning(shape_);
    }
    store(shape_, other.keys_[number], keys_[number]);
  }
  entries_ = other.entries_;
  shift_ = other.shift_;
  spare_.reserve(keys_.capacity());
  spare_ = other.spare_;
}

bool KeyIndex::equal(const Cell* left, const Cell* right) const {
  for (std::size_t i = 0; i < shape_.size(); ++i) {
    if (std::is_neq(compare(shape_[i], left[i], right[i]))) {
      return false;
    }
  }
  return true;
}

std::size_t KeyIndex::bytes_per_key() const {
  // Just after growing, the table is a quarter full and the vectors are half full.
  return Storage::bytes_of(shape_) + 4 * sizeof(Entry) + 2 * (sizeof(void*) + sizeof(missing));
}

std::uint64_t KeyIndex::hash_cells(const Cell* key) const {
  std::uint64_t code = 0;
  for (std::size_t i = 0; i < shape_.size(); ++i) {
    auto bits = key[i].as<std::uint64_t>();
    if (shape_[i] == CellKind::text) {
      bits = std::hash<std::string>{}(key[i].text());
    } else if (shape_[i] == CellKind::real && key[i].as<double>() == 0) {
      bits = 0;  // -0.0 equals 0.0.
    }
    code = mix(code + bits);
  }
  return code;
}

void KeyIndex::enter(Entry entry) {
  std::size_t place = home(entry.hash);
  while (entries_[place].number != missing) {
    place = after(place);
  }
  entries_[place] = entry;
}

void KeyIndex::grow() {
  const std::vector<Entry> old = std::exchange(entries_, std::vector<Entry>(2 * entries_.size()));
  --shift_;
  for (const Entry& entry : old) {
    if (entry.number != missing) {
      enter(entry);
    }
  }
}

}  // namespace lola::eval
