#pragma once

#include <functional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "protocol/message.h"

namespace weft {

class CommandCall;

/// How a mapping may drive a command. Either way, the mapping's `with` gives the leading arguments.
struct CommandMapping {
  enum class Kind {
    kNone,
    kFader,    ///< the mapped value is the command's last argument
    kTrigger,  ///< the command fires when the mapped value rises past a threshold
  };

  Kind kind = Kind::kNone;
  std::string_view with_names;  ///< what those arguments are, for an error: "its presets"
};

/// An address that belongs to no instrument's table. This is its only declaration: dispatch, the check of
/// its arguments' count, `/server/list`, OSCQuery and the address reference all derive from it.
/// Patterns never match a command, so `/*/*` cannot cause a panic.
struct ServerCommand {
  std::string address;
  std::string usage;  ///< "PATTERN [HZ]": brackets mark what may be left out, and "..." what may repeat
  std::string reply;  ///< the address of its own reply, if it has one
  /// Checks the arguments and adds the command's steps. Throws Refusal.
  std::function<void(CommandCall&)> plan;
  std::string description;
  CommandMapping mapping;
  std::vector<std::string> first_argument_choices;  ///< for a menu in OSCQuery clients
  bool claimable = false;  ///< `/server/claim` accepts its address, and `plan` checks the claims

  /// The words of `usage` that may not be left out.
  [[nodiscard]] std::vector<std::string_view> required_arguments() const;
};

/// All commands. The functions in control/commands/ fill it.
class CommandTable {
 public:
  CommandTable();

  /// Throws std::logic_error if an address is taken, or lies in a branch that an instrument could have.
  void add(std::vector<ServerCommand> commands);

  [[nodiscard]] const std::vector<ServerCommand>& all() const { return commands_; }
  /// Null if there is none.
  [[nodiscard]] const ServerCommand* find(const std::string& address) const;
  /// Whether any command's address starts with `/branch/`.
  [[nodiscard]] bool has_branch(std::string_view branch) const { return branches_.contains(branch); }

  /// Whether `message` is one that the server sends. It never answers those, so two servers, or a client that
  /// echoes, cannot start an endless exchange.
  [[nodiscard]] bool is_reply(const osc::Message& message) const;

 private:
  std::vector<ServerCommand> commands_;
  std::unordered_map<std::string, size_t> index_by_address_;
  std::set<std::string, std::less<>> branches_;
  /// For each reply's address, the fewest arguments with which a message there counts as that reply.
  std::unordered_map<std::string, size_t> min_reply_arguments_;
};

}  // namespace weft
