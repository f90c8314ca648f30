#include "obd/sim/car/services.hpp"

#include <algorithm>

#include "obd/protocol/services/exchange.hpp"
#include "obd/signals/monitor_test.hpp"

namespace obd::sim {
namespace {

using Messages = std::vector<Bytes>;

constexpr std::uint8_t tester_present = 0x3E;
constexpr std::size_t max_pids = 6;
constexpr unsigned first_pid_identifier = 0xF400;
constexpr std::uint8_t emissions_group = 0x33;

// The reports of service 19.
constexpr std::uint8_t by_status = 0x02;
constexpr std::uint8_t snapshot_by_code = 0x04;
constexpr std::uint8_t by_group = 0x42;
constexpr std::uint8_t permanent_by_group = 0x55;

// The status bits of a trouble code under ISO 14229.
constexpr std::uint8_t pending_bit = 0x04;
constexpr std::uint8_t confirmed_bit = 0x08;
constexpr std::uint8_t all_status_bits = 0xFF;

void append(Bytes& message, ByteView more) {
  message.insert(message.end(), more.begin(), more.end());
}

void append(Bytes& message, std::initializer_list<std::uint8_t> more) {
  append(message, ByteView(more.begin(), more.size()));
}

void append_word(Bytes& message, unsigned word) {
  append(message, {static_cast<std::uint8_t>(word >> 8U), static_cast<std::uint8_t>(word)});
}

/// One request to one ECU.
class Answer {
 public:
  Answer(const Ecu& ecu, const Profile& car, const EcuRequest& question)
      : ecu_(ecu),
        car_(car),
        question_(question),
        service_(question.bytes.front()),
        parameters_(question.bytes.subspan(1)),
        message_{static_cast<std::uint8_t>(service_ + 0x40)} {}

  Messages make() && {
    if (ecu_.job() == Ecu::Job::refusing) {
      return {refusal(service_, Refusal::wrong_session)};
    }
    if (service_ == service::data_by_identifier && !parameters_.empty()) {
      return data_by_identifier();
    }
    if (service_ == service::data_by_local_identifier && parameters_.size() == 1) {
      if (const auto data = ecu_.current({parameters_[0], service_}, question_.now)) {
        append(message_, parameters_);
        append(message_, *data);
      }
      return done_unless_empty();
    }
    if (service_ == tester_present) {
      append(message_, parameters_);
      return done();
    }
    if (ecu_.job() == Ecu::Job::private_data) {
      return decline(Refusal::unknown_service);
    }
    if (car_.j1979_2) {
      return service_ == service::code_information ? code_report()
                                                   : decline(Refusal::unknown_service);
    }
    return classic_service();
  }

 private:
  bool on_can() const { return is_can(car_.protocol); }
  TroubleCodes codes() const { return ecu_.trouble_codes(question_.now); }

  Bytes identification() const {
    const std::string_view number = car_.chassis_number ? chassis_number : vin;
    return {number.begin(), number.end()};
  }

  Messages done() {
    Messages messages;
    messages.push_back(std::move(message_));
    return messages;
  }

  Messages decline(Refusal reason) const {
    return question_.physical ? Messages{refusal(service_, reason)} : Messages{};
  }

  /// An ECU leaves out what it lacks, and declines if that is everything.
  Messages done_unless_empty() {
    return message_.size() > 1 ? done() : decline(Refusal::out_of_range);
  }

  Messages classic_service() {
    switch (service_) {
      case service::current_data:
        return current_data();
      case service::freeze_frame:
        return freeze_frame();
      case service::stored_codes:
        return code_list(codes().stored);
      case service::monitor_results:
        return monitor_results();
      case service::pending_codes:
        return code_list(codes().pending);
      case service::vehicle_information:
        return vehicle_information();
      case service::permanent_codes:
        return on_can() ? code_list(codes().permanent) : Messages{};
      default:
        return decline(Refusal::unknown_service);
    }
  }

  Messages current_data() {
    if (parameters_.size() > (on_can() ? max_pids : 1)) {
      return on_can() ? Messages{refusal(service_, Refusal::bad_format)} : Messages{};
    }
    for (const std::uint8_t pid : parameters_) {
      if (const std::optional<Bytes> data = ecu_.current(Pid{pid}, question_.now)) {
        message_.push_back(pid);
        append(message_, *data);
      }
    }
    return message_.size() > 1 ? done() : Messages{};
  }

  Messages freeze_frame() {
    if (parameters_.size() % 2 != 0 || parameters_.size() > (on_can() ? max_pids : 2)) {
      return decline(Refusal::bad_format);
    }
    for (ByteView rest = parameters_; !rest.empty(); rest = rest.subspan(2)) {
      const std::optional<Bytes> data = ecu_.frozen(Pid{rest[0]}, question_.now);
      if (data && rest[1] == 0) {
        append(message_, rest.first(2));
        append(message_, *data);
      }
    }
    return done_unless_empty();
  }

  /// Four cylinders, of which the first misfires while a code is pending, and a catalyst.
  std::vector<MonitorTest> monitor_tests() const {
    constexpr std::uint8_t counts = 0x24;
    const std::uint16_t misfires = codes().pending.empty() ? 0 : 41;
    std::vector<MonitorTest> tests{
        {0x01, 0x05, 0x10, 48, 0, 120}, {0x21, 0x80, 0x86, 741, 720, 0x7FFF}, {0x3C, 0x80, 0x2F}};
    for (std::uint8_t monitor = 0xA2; monitor <= 0xA5; ++monitor) {
      const std::uint16_t count = monitor == 0xA2 ? misfires : 0;
      tests.push_back({monitor, MonitorTest::mean_misfires, counts,
                       static_cast<std::uint16_t>(count / 10), 0, 0xFFFF});
      tests.push_back({monitor, MonitorTest::latest_misfires, counts, count, 0, 0xFFFF});
    }
    return tests;
  }

  Messages monitor_results() {
    if (!on_can() || ecu_.job() != Ecu::Job::engine || parameters_.size() != 1) {
      return decline(Refusal::unknown_service);
    }
    constexpr unsigned ids_listed = 32;
    const std::uint8_t asked = parameters_.front();
    std::uint32_t bitmap = 0;
    for (const MonitorTest& test : monitor_tests()) {
      if (test.monitor_id == asked) {
        append(message_, {asked, test.test_id, test.scaling_id});
        for (const unsigned word : {test.value, test.minimum, test.maximum}) {
          append_word(message_, word);
        }
      } else if (asked % ids_listed == 0 && test.monitor_id > asked) {
        bitmap |= 1U << (ids_listed - std::min<unsigned>(test.monitor_id - asked, ids_listed));
      }
    }
    if (bitmap != 0) {
      message_.push_back(asked);
      append_word(message_, bitmap >> 16U);
      append_word(message_, bitmap);
    }
    return done_unless_empty();
  }

  Messages code_list(const std::vector<TroubleCode>& list) {
    if (on_can()) {
      message_.push_back(static_cast<std::uint8_t>(list.size()));
      for (const TroubleCode code : list) {
        append_word(message_, code.bits);
      }
      return done();
    }
    constexpr std::size_t codes_per_message = 3;
    Messages messages;
    for (std::size_t first = 0; first == 0 || first < list.size(); first += codes_per_message) {
      Bytes& message = messages.emplace_back(message_);
      for (std::size_t index = first; index < first + codes_per_message; ++index) {
        append_word(message, index < list.size() ? list[index].bits : 0);
      }
    }
    return messages;
  }

  Messages vehicle_information() {
    constexpr std::uint8_t bitmap_type = 0x00;
    constexpr std::uint8_t vin_type = 0x02;
    if (ecu_.job() != Ecu::Job::engine || parameters_.size() != 1) {
      return decline(Refusal::out_of_range);
    }
    const std::uint8_t type = parameters_.front();
    if (type == bitmap_type) {
      return information(type, {0x40, 0, 0, 0});
    }
    return type == vin_type ? information(type, identification()) : decline(Refusal::out_of_range);
  }

  Messages information(std::uint8_t type, Bytes data) {
    message_.push_back(type);
    if (on_can()) {
      if (type != 0) {
        message_.push_back(1);  // The number of items, which a bitmap goes without.
      }
      append(message_, data);
      return done();
    }
    // The older buses carry numbered pieces of four bytes, filled up at the front.
    constexpr std::size_t piece = 4;
    data.insert(data.begin(), (piece - data.size() % piece) % piece, 0);
    Messages messages;
    for (ByteView rest = data; !rest.empty(); rest = rest.subspan(piece)) {
      Bytes& message = messages.emplace_back(message_);
      message.push_back(static_cast<std::uint8_t>(messages.size()));
      append(message, rest.first(piece));
    }
    return messages;
  }

  Messages data_by_identifier() {
    if (parameters_.size() % 2 != 0 || parameters_.size() > 2 * (on_can() ? max_pids : 1)) {
      return decline(Refusal::bad_format);
    }
    for (ByteView rest = parameters_; !rest.empty(); rest = rest.subspan(2)) {
      const auto identifier = static_cast<std::uint16_t>(big_endian(rest.first(2)));
      if (const std::optional<Bytes> data = identified(identifier)) {
        append_word(message_, identifier);
        append(message_, *data);
      }
    }
    return done_unless_empty();
  }

  std::optional<Bytes> identified(std::uint16_t identifier) const {
    constexpr unsigned makers_vin = 0xF190;
    constexpr unsigned obd_vin = 0xF802;
    constexpr unsigned protocol_identification = 0xF810;
    const Pid own{.number = identifier, .service = Pid::data_by_identifier};
    if (ecu_.has(own) || !on_can() || ecu_.job() == Ecu::Job::private_data) {
      return ecu_.current(own, question_.now);
    }
    if ((identifier & 0xFF00U) == first_pid_identifier) {
      return ecu_.current(Pid{static_cast<std::uint8_t>(identifier)}, question_.now);
    }
    if (identifier == protocol_identification && car_.j1979_2) {
      return Bytes{0x01};
    }
    if ((identifier == obd_vin || identifier == makers_vin) && ecu_.job() == Ecu::Job::engine) {
      return identification();
    }
    return std::nullopt;
  }

  /// Service 19, as far as J1979-2 asks for it.
  Messages code_report() {
    constexpr std::uint8_t code_format = 0x04;
    constexpr std::uint8_t severity = 0x02;
    const auto is = [&](std::uint8_t report, std::size_t size) {
      return parameters_.size() == size && parameters_[0] == report;
    };
    if (is(by_status, 2)) {
      append(message_, {by_status, all_status_bits});
      append_by_status(parameters_[1], {});
    } else if (is(by_group, 4) && parameters_[1] == emissions_group) {
      append(message_, {by_group, emissions_group, all_status_bits, severity, code_format});
      append_by_status(parameters_[2], {severity});
    } else if (is(permanent_by_group, 2) && parameters_[1] == emissions_group) {
      append(message_, {permanent_by_group, emissions_group, all_status_bits, code_format});
      append_records(codes().permanent, confirmed_bit, {});
    } else if (is(snapshot_by_code, 5)) {
      append_snapshot({static_cast<std::uint16_t>(big_endian(parameters_.subspan(1, 2)))});
    }
    return done_unless_empty();
  }

  void append_records(const std::vector<TroubleCode>& list, std::uint8_t status,
                      const Bytes& prefix) {
    constexpr std::uint8_t no_failure_type = 0;
    for (const TroubleCode code : list) {
      append(message_, prefix);
      append_word(message_, code.bits);
      append(message_, {no_failure_type, status});
    }
  }

  void append_by_status(std::uint8_t mask, const Bytes& prefix) {
    if ((mask & confirmed_bit) != 0) {
      append_records(codes().stored, confirmed_bit, prefix);
    }
    if ((mask & pending_bit) != 0) {
      append_records(codes().pending, pending_bit, prefix);
    }
  }

  void append_snapshot(TroubleCode code) {
    const std::vector<TroubleCode> stored = codes().stored;
    if (std::ranges::find(stored, code) == stored.end()) {
      return;
    }
    Bytes snapshot;
    std::uint8_t count = 0;
    for (std::uint16_t number = 0x03; number <= 0xFF; ++number) {
      const std::optional<Bytes> data = ecu_.frozen(Pid{number}, question_.now);
      if (data && !Pid{number}.is_bitmap()) {
        append_word(snapshot, first_pid_identifier + number);
        append(snapshot, *data);
        ++count;
      }
    }
    message_.push_back(snapshot_by_code);
    append_records({code}, confirmed_bit, {});
    if (count > 0) {
      constexpr std::uint8_t first_occurrence = 0x00;
      append(message_, {first_occurrence, count});
      append(message_, snapshot);
    }
  }

  const Ecu& ecu_;
  const Profile& car_;
  const EcuRequest& question_;
  std::uint8_t service_;
  ByteView parameters_;
  Bytes message_;
};

}  // namespace

Bytes refusal(std::uint8_t service, Refusal reason) {
  return {0x7F, service, static_cast<std::uint8_t>(reason)};
}

std::vector<Bytes> answer(const Ecu& ecu, const Profile& car, const EcuRequest& question) {
  return Answer(ecu, car, question).make();
}

}  // namespace obd::sim
