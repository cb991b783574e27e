#pragma once

#include <fmt/core.h>

#include <array>
#include <stdexcept>
#include <string>
#include <string_view>

namespace weft {

/// Why input was refused: the CODE of `/error ADDRESS CODE TEXT`.
enum class Fault { kUnknown, kType, kValue, kFile, kLimit, kClaimed, kDenied, kPacket };

constexpr std::string_view fault_name(Fault fault) {
  constexpr std::array kNames = {"unknown", "type", "value", "file", "limit", "claimed", "denied", "packet"};
  return kNames[static_cast<size_t>(fault)];
}

/// Bad input. `what()` is for the user, and names the cause. Never thrown on the audio thread.
class Refusal : public std::runtime_error {
 public:
  template <typename... Args>
  Refusal(Fault fault, fmt::format_string<Args...> text, Args&&... args)
      : std::runtime_error(fmt::format(text, std::forward<Args>(args)...)), fault_(fault) {}

  [[nodiscard]] Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

}  // namespace weft
