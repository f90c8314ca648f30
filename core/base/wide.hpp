#pragma once

#ifndef __SIZEOF_INT128__
#include <boost/multiprecision/cpp_int.hpp>
#endif

/// Wide holds the product of any two 64-bit integers with a sign. 32-bit targets have no such type
/// of their own.
namespace base {

#ifdef __SIZEOF_INT128__
__extension__ using Wide = __int128;

/// Something that fmt can print.
inline Wide formattable(Wide number) {
  return number;
}
#else
using Wide = boost::multiprecision::int128_t;

inline std::string formattable(const Wide& number) {
  return number.str();
}
#endif

}  // namespace base
