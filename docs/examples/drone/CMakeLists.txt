cmake_minimum_required(VERSION 3.25)
project(drone LANGUAGES CXX)

find_package(obdmon REQUIRED)

add_executable(drone drone.cpp)
target_link_libraries(drone PRIVATE obdmon::obdmon)
