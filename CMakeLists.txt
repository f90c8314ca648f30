cmake_minimum_required(VERSION 3.25)
project(obdmon VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Rule-driven vehicle monitor for the OBD-II port")

option(OBDMON_TESTS "Build the tests" ON)
option(OBDMON_SANITIZE "Build with ASan and UBSan, and build the fuzzers; needs Clang" OFF)
option(OBDMON_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
option(OBDMON_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
  # Designated initialisers leave members at their defaults on purpose.
  -Wno-missing-field-initializers
  # GCC 12 reports overlaps in std::string that do not exist (GCC bug 105329).
  $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
  $<$<CXX_COMPILER_ID:Clang>:-Wno-sign-conversion>
  $<$<BOOL:${OBDMON_WERROR}>:-Werror>)
# GCC 14's optimiser reports the move of a variant as a read of each alternative (GCC bug 80635).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  add_compile_options(-Wno-maybe-uninitialized)
endif()

if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  # For files past 2 GB. The width of time_t must stay that of the system's libraries.
  add_compile_definitions(_FILE_OFFSET_BITS=64)
  # GCC notes at every vector of pairs that its ABI changed in 2017.
  add_compile_options(-Wno-psabi)
endif()
# ARM would fuse a multiplication and an addition, and so round otherwise than the recording's replay.
add_compile_options(-ffp-contract=off)

# Some libraries add this flag, and a precompiled header is reused only where it agrees.
add_compile_options(-pthread)
# Code that nothing calls would still count towards resident memory.
add_compile_options(-ffunction-sections)
add_link_options(-Wl,--gc-sections)
# So would the table of relocations, which a linker can pack on most processors.
include(CheckLinkerFlag)
check_linker_flag(CXX -Wl,--fatal-warnings,-z,pack-relative-relocs OBDMON_PACKS_RELOCATIONS)
if(OBDMON_PACKS_RELOCATIONS)
  add_link_options(-Wl,-z,pack-relative-relocs)
endif()

if(OBDMON_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all
    -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
elseif(OBDMON_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()

find_package(Boost 1.81 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(FastFloat REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET libmosquitto)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(socketcan REQUIRED IMPORTED_TARGET libsocketcan)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

# Parsing the standard library is half of a typical file's compile time, so it is done once.
set(standard_headers
  <algorithm> <array> <atomic> <bit> <charconv> <chrono> <cmath> <deque> <filesystem> <functional>
  <map> <memory> <mutex> <numeric> <optional> <random> <ranges> <set> <span> <sstream> <string>
  <thread> <unordered_map> <variant> <vector>)

# obdmon_precompile(NAME HEADER...): a target whose precompiled headers others can reuse.
function(obdmon_precompile name)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  target_precompile_headers(${name} PRIVATE ${ARGN})
endfunction()

obdmon_precompile(precompiled ${standard_headers})

# Every part of the product, for the command line to link.
add_library(obdmon_parts INTERFACE)

# obdmon_part(NAME SOURCES ... [USES ...] [USES_PRIVATELY ...])
#
# Makes the current folder a library. Its include path holds a link to that folder alone, so
# including a header of a part that it does not use fails to compile.
function(obdmon_part name)
  cmake_parse_arguments(PARSE_ARGV 1 part "" "" "SOURCES;USES;USES_PRIVATELY")
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(view ${PROJECT_BINARY_DIR}/include/${name})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${view}/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${folder} SYMBOLIC)

  add_library(${name} STATIC ${part_SOURCES})
  set_target_properties(${name} PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_include_directories(${name} PUBLIC ${view})
  target_link_libraries(${name} PUBLIC ${part_USES} PRIVATE ${part_USES_PRIVATELY})
  target_precompile_headers(${name} REUSE_FROM precompiled)
  if(NOT folder MATCHES "^(tests|app/commands/cli|core/library)")
    target_link_libraries(obdmon_parts INTERFACE ${name})
  endif()
endfunction()

# For a part that handles a few records or requests a second: its code is resident, so small code
# matters more than fast code.
function(obdmon_keep_small part)
  if(NOT OBDMON_SANITIZE AND NOT OBDMON_SANITIZE_THREADS)
    target_compile_options(${part} PRIVATE -Os)
  endif()
  set_target_properties(${part} PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
endfunction()

# obdmon_embed(PART FILE...): for each file, as page.css, the part gets a header embedded/page_css.hpp
# with its text in `embedded::page_css`.
function(obdmon_embed part)
  foreach(file IN LISTS ARGN)
    file(READ ${file} text)
    cmake_path(GET file FILENAME name)
    string(MAKE_C_IDENTIFIER ${name} name)
    file(CONFIGURE OUTPUT embedded/${name}.hpp @ONLY CONTENT [[
#pragma once
#include <string_view>
namespace embedded {
inline constexpr std::string_view @name@ = R"embedded(@text@)embedded";
}
]])
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  target_include_directories(${part} SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

# Adds every folder below the current one that has a CMakeLists.txt.
function(obdmon_add_folders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

add_subdirectory(core)
add_subdirectory(obd)
add_subdirectory(app)
add_subdirectory(udev)

find_package(Catch2 QUIET)
if(OBDMON_TESTS AND NOT Catch2_FOUND)
  message(STATUS "The tests are left out, since Catch2 is not installed")
elseif(OBDMON_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
