#include "base/warnings.h"

#include <algorithm>
#include <cstdio>
#include <utility>

namespace weft {
namespace {

constexpr size_t kMaxCollectedWarnings = 40;

thread_local WarningScope* newest_scope = nullptr;

void (*warning_fallback)(const std::string&) = [](const std::string& text) {
  std::fprintf(stderr, "warning: %s\n", text.c_str());
};

}  // namespace

void warn(Warning warning) {
  for (WarningScope* scope = newest_scope; scope != nullptr; scope = scope->outer_) {
    if (scope->keep(warning)) return;
  }
  warning_fallback(warning.text);
}

double clamp_and_warn(double value, double min, double max, std::string_view what) {
  const double clamped = std::clamp(value, min, max);
  // Values travel as floats, so one that is only a rounding error beyond its limit is at the limit.
  if (static_cast<float>(std::clamp(value, -3e38, 3e38)) != static_cast<float>(clamped)) {
    warn({fmt::format("{} is {:g}, outside {:g} to {:g}, so it is clamped to {:g}", what, value, min, max,
                      clamped),
          fmt::format("{} is clamped", what)});
  }
  return clamped;
}

void set_warning_fallback(void (*fallback)(const std::string& text)) { warning_fallback = fallback; }

WarningScope::WarningScope() : outer_(std::exchange(newest_scope, this)) {}

WarningScope::~WarningScope() { newest_scope = outer_; }

std::vector<Warning> WarningCollector::take() {
  if (const size_t count = std::exchange(left_out_, 0))
    warnings_.push_back({fmt::format("{} more warnings are left out", count), "left out"});
  return std::exchange(warnings_, {});
}

bool WarningCollector::keep(Warning& warning) {
  if (std::ranges::find(warnings_, warning.topic, &Warning::topic) != warnings_.end()) return true;
  if (warnings_.size() < kMaxCollectedWarnings) {
    warnings_.push_back(std::move(warning));
  } else {
    ++left_out_;
  }
  return true;
}

bool WarningPlace::keep(Warning& warning) {
  warning = {place_ + ": " + warning.text, place_ + warning.topic};
  return false;
}

}  // namespace weft
