#include "app/outputs/web/host_check.hpp"

#include <algorithm>
#include <array>

#include <arpa/inet.h>

#include "core/base/host_port.hpp"
#include "core/base/text.hpp"

namespace app::web {
namespace {

constexpr std::array local_suffixes{".localhost", ".local", ".home.arpa",  ".internal",
                                    ".lan",       ".home",  ".localdomain"};

std::string bare_name(std::string_view authority) {
  std::string name = base::lower(base::split_host_port(authority, 80).host);
  if (name.ends_with('.')) {
    name.pop_back();
  }
  return name;
}

bool is_address(const std::string& name) {
  in6_addr parsed{};
  return ::inet_pton(AF_INET, name.c_str(), &parsed) == 1 ||
         ::inet_pton(AF_INET6, name.substr(0, name.find('%')).c_str(), &parsed) == 1;
}

}  // namespace

bool is_trusted_host(std::string_view header, std::span<const std::string> names) {
  const std::string name = bare_name(header);
  const auto ends_in = [&](const char* suffix) {
    return name.ends_with(suffix);
  };
  return is_address(name) || !base::contains(name, '.') ||
         std::ranges::any_of(local_suffixes, ends_in) ||
         std::ranges::count(names, name, bare_name) > 0;
}

}  // namespace app::web
