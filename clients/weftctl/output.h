#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "clients/weftctl/failure.h"
#include "clients/weftctl/listing.h"
#include "protocol/chunks.h"
#include "protocol/message.h"

namespace weft::ctl {

/// Prints all that weftctl has to say, as text or as JSON. docs/weftctl.md has the shapes of the JSON.
class Output {
 public:
  explicit Output(bool json) : json_(json) {}

  /// From now on, a reply that is too wide for the terminal is cut short. JSON is never cut.
  void cut_replies_to_terminal();

  /// Puts chunked frames back together. Returns whether a line was printed.
  bool reply(const osc::Message& message);
  void listing(const std::vector<AddressInfo>& rows) const;
  void status(const osc::Message& message) const;
  /// Prints `text` as it is, or as `{KEY: VALUE}`.
  void result(const std::string& text, const std::string& key, const std::string& value) const;

  // These go to standard error.
  void notice(const std::string& address, const std::string& text) const;
  void failure(const Failure& failure) const;

 private:
  [[nodiscard]] std::string message_line(const osc::Message& message) const;
  [[nodiscard]] std::string frame_line(const std::string& address, const osc::FrameAssembler& frame) const;

  bool json_;
  size_t width_ = SIZE_MAX;
  std::map<std::string, osc::FrameAssembler> frames_;
};

/// An argument of `message` as text; empty if it has none at `index`.
std::string word_at(const osc::Message& message, size_t index);

}  // namespace weft::ctl
