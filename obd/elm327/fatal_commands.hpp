#pragma once

#include <map>
#include <string>

namespace obd::elm327 {

/// The commands that hang an adapter or make it drop the link, so that the next connection can do
/// without them. One loss may be chance, so it takes two in a row.
class FatalCommands {
 public:
  bool contains(const std::string& command) const;

  void note_answer(const std::string& command);
  /// The link was lost while `command` was under way; it is empty if that one must not be given up.
  void note_loss(const std::string& command);

  /// Some adapters answer ATZ, and drop the link a moment later.
  void note_reset() { reset_suspected_ = true; }
  void note_request_done();

 private:
  std::map<std::string, unsigned> losses_;
  bool reset_suspected_ = false;
  /// Since the last loss.
  unsigned requests_done_ = 0;
};

}  // namespace obd::elm327
