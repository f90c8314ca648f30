#pragma once

#include <ctime>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/time.hpp"

namespace app::fleet {

/// A request without its address and its token, which are not to be spooled.
struct Post {
  /// Encoded already, and added to the URL's own. It may be empty.
  std::string query;
  /// Their values are printable ASCII.
  std::vector<std::pair<std::string, std::string>> headers;
  std::string body;

  bool operator==(const Post&) const = default;
};

/// For a Message's payload: the query, a line for each header, an empty line and the body.
std::string to_payload(const Post& post);
Post parse_payload(std::string_view payload);

/// What has come of a Post.
struct HttpOutcome {
  /// Zero if there was no answer.
  unsigned status = 0;
  /// Why there was none.
  std::string failure;
  /// The failure is one of certificates or secrets, which takes a person to mend.
  bool needs_user = false;
  std::optional<base::Time> retry_after;
};

/// The wait that a Retry-After header asks for, as seconds or as an HTTP date. A date counts from
/// the reply's own Date header if it has one, since the device's clock may be unset.
std::optional<base::Time> parse_retry_after(const std::string& value, const std::string& reply_date,
                                            std::time_t now);

std::string base64(std::string_view bytes);

}  // namespace app::fleet
