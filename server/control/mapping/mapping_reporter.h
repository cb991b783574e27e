#pragma once

#include <set>

#include "control/clients/client.h"

namespace weft {

/// The sender of what a mapping writes from an LFO or a stream. It passes each kind of `/error` on once, to
/// the log and to the client that made the mapping.
class MappingReporter : public InternalPeer {
 public:
  MappingReporter(std::string mapping_name, const ClientPtr& maker, LimitedLog& log)
      : mapping_name_(std::move(mapping_name)), maker_(maker), log_(log) {}

  [[nodiscard]] std::string address() const override { return "the mapping '" + mapping_name_ + "'"; }

  bool send(osc::ByteView packet) override {
    const std::string_view kind(reinterpret_cast<const char*>(packet.data()));
    if (kind != replies::kError && kind != replies::kNotice) return true;
    const std::vector<osc::Argument> reply = osc::decode_message(packet).arguments;
    const auto& target = std::get<std::string>(reply[0]);
    const std::string text =
        fmt::format("{} {}: {}", address(), kind == replies::kError ? "cannot write it" : "writes it",
                    std::get<std::string>(reply.back()));
    // A Client logs its notices itself, and gives each only once.
    if (kind == replies::kError) {
      if (!reported_.insert(target + std::get<std::string>(reply[1])).second) return true;
      log_.warn(target + ": " + text);
    }
    if (const ClientPtr maker = maker_.lock(); maker && !maker->local()) maker->send_notice(target, text);
    return true;
  }

 private:
  std::string mapping_name_;
  std::weak_ptr<Client> maker_;
  LimitedLog& log_;
  std::set<std::string> reported_;  ///< addresses, each with an error's code
};

}  // namespace weft
