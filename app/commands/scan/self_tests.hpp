#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

#include "obd/protocol/services/diagnosis.hpp"

/// What a car's own tests have found: the readiness for an inspection, and service 06.
namespace app::scan {

std::string self_test_rows(const obd::Diagnosis& diagnosis);
void add_self_tests(nlohmann::ordered_json& json, const obd::Diagnosis& diagnosis);

}  // namespace app::scan
