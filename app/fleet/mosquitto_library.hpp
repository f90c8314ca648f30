#pragma once

#include <mosquitto.h>

namespace app::fleet {

/// libmosquitto, loaded at first use. Linked in, it and OpenSSL would add 1.7 MB of resident memory
/// to every run, with a broker or without.
class MosquittoLibrary {
  /// Converts to whichever function pointer it initialises.
  struct Symbol {
    void* address;

    template <typename Function>
    operator Function*() const {
      return reinterpret_cast<Function*>(address);
    }
  };

  static Symbol find(const char* name);

 public:
  MosquittoLibrary();

  decltype(&mosquitto_connack_string) connack_string = find("mosquitto_connack_string");
  decltype(&mosquitto_connect) connect = find("mosquitto_connect");
  decltype(&mosquitto_connect_callback_set) connect_callback_set =
      find("mosquitto_connect_callback_set");
  decltype(&mosquitto_destroy) destroy = find("mosquitto_destroy");
  decltype(&mosquitto_disconnect) disconnect = find("mosquitto_disconnect");
  decltype(&mosquitto_disconnect_callback_set) disconnect_callback_set =
      find("mosquitto_disconnect_callback_set");
  decltype(&mosquitto_int_option) int_option = find("mosquitto_int_option");
  decltype(&mosquitto_log_callback_set) log_callback_set = find("mosquitto_log_callback_set");
  decltype(&mosquitto_loop) loop = find("mosquitto_loop");
  decltype(&mosquitto_new) new_client = find("mosquitto_new");
  decltype(&mosquitto_publish) publish = find("mosquitto_publish");
  decltype(&mosquitto_publish_v5_callback_set) publish_v5_callback_set =
      find("mosquitto_publish_v5_callback_set");
  decltype(&mosquitto_reason_string) reason_string = find("mosquitto_reason_string");
  decltype(&mosquitto_socket) socket = find("mosquitto_socket");
  decltype(&mosquitto_strerror) strerror = find("mosquitto_strerror");
  decltype(&mosquitto_tls_set) tls_set = find("mosquitto_tls_set");
  decltype(&mosquitto_username_pw_set) username_pw_set = find("mosquitto_username_pw_set");
  decltype(&mosquitto_want_write) want_write = find("mosquitto_want_write");
  decltype(&mosquitto_will_set) will_set = find("mosquitto_will_set");
};

/// Throws std::runtime_error if the library is not installed.
const MosquittoLibrary& libmosquitto();

}  // namespace app::fleet
