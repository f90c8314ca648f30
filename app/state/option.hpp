#pragma once

#include "app/options/arguments/parsers.hpp"

namespace app::state {

inline const Single<std::filesystem::path> directory_option{
    "--state-dir",
    "Keep here what must outlive a restart: open alerts, #[persist] streams, and messages for "
    "servers",
    "DIR", parse_path};

}  // namespace app::state
