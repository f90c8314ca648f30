#pragma once

namespace base {

/// Holds the product of any two 64-bit integers with a sign.
__extension__ using Wide = __int128;

}  // namespace base
