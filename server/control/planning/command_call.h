#pragma once

#include "control/planning/command_table.h"
#include "control/planning/planner.h"

namespace weft {

/// One use of a command, as its `plan` function sees it. Planning only checks, because a later message of the
/// packet may still be refused. What the command does goes into `then` or `reply_list`, or into steps added
/// to `planner`.
class CommandCall {
 public:
  using Row = std::vector<osc::Argument>;

  /// Checks the number of arguments against the command's usage, and plans it. Throws Refusal.
  static void plan(Planner& planner, const ServerCommand& command, Arguments arguments);

  /// Runs `action` with the sender when the packet takes effect. If it throws a Refusal, such as for room
  /// that others have taken in the meantime, the sender gets that as an `/error`.
  void then(std::function<void(const ClientPtr&)> action);
  /// At that time, sends the command's reply once for each row, and then `/done`.
  void reply_list(std::function<std::vector<Row>()> rows);
  /// An empty message at the address of the command's reply.
  [[nodiscard]] osc::Writer new_reply() const { return osc::Writer(command.reply); }

  /// A text argument that is a pattern. Throws Refusal.
  osc::Pattern pattern_argument(size_t index) {
    return planner.parse_pattern(text_argument(arguments[index], "PATTERN"));
  }

  Planner& planner;
  const ServerCommand& command;
  Arguments arguments;  ///< as many as the usage allows
};

}  // namespace weft
