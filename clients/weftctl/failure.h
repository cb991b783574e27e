#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace weft::ctl {

/// Why a command failed. `what()` is for the user, and names the cause.
class Failure : public std::runtime_error {
 public:
  /// `code` is for scripts: one of the server's, or one of the two below. `address` is given if the server
  /// refused a message.
  Failure(std::string code, const std::string& text, std::string address = "")
      : std::runtime_error(text), code_(std::move(code)), address_(std::move(address)) {}

  /// The command line is wrong.
  static constexpr const char* kUsage = "usage";
  /// The server cannot be reached, or has gone quiet.
  static constexpr const char* kNoAnswer = "no_answer";

  [[nodiscard]] const std::string& code() const { return code_; }
  [[nodiscard]] const std::string& address() const { return address_; }

 private:
  std::string code_;
  std::string address_;
};

}  // namespace weft::ctl
