#pragma once

#include <stdexcept>

namespace app::state {

/// The disk is full, read-only or failing. A run goes on without it.
class StorageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The disk works, but the file on it is damaged or is not a spool.
class CorruptFile : public StorageError {
 public:
  using StorageError::StorageError;
};

}  // namespace app::state
