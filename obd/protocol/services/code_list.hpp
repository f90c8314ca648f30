#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "obd/protocol/vehicle/vehicle.hpp"

namespace obd {

/// The trouble codes of one kind, from all ECUs. Codes read as "P0301".
struct CodeList {
  /// Unless the list is complete, the car may have more.
  std::vector<std::string> codes;
  bool complete = false;
  /// The ECUs whose own list was cut short, refused or never answered.
  std::vector<Ecu> missing;
};

/// Gathers one list from the replies to one request, which may be repeated.
class CodeListReader {
 public:
  /// A code as it lies in a reply, with the third byte that it has under SAE J1979-2.
  struct Found {
    Ecu ecu;
    Bytes code;
  };

  /// `counts` is how many codes each ECU has said that it has, where that is known. The buses older
  /// than CAN have no other way to show that a frame was lost. `vehicle` must outlive it.
  CodeListReader(const Vehicle& vehicle, Bytes request, std::map<Ecu, std::size_t> counts);

  void accept(const Reply& reply);
  CodeList list() const;
  const std::vector<Found>& found() const { return found_; }

 private:
  /// False if the message does not hold what it announces.
  bool take(const Message& message);
  bool has_given_all(Ecu ecu) const;

  const Vehicle& vehicle_;
  Bytes request_;
  std::map<Ecu, std::size_t> counts_;
  std::vector<Found> found_;
  std::set<Ecu> expected_;
  std::set<Ecu> whole_;
  /// Those that have begun a list, or turned the request down.
  std::set<Ecu> heard_;
};

}  // namespace obd
