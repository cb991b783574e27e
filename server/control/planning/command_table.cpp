#include "control/planning/command_table.h"

#include <stdexcept>

#include "base/text.h"
#include "control/clients/client.h"
#include "control/tree/address_tree.h"

namespace weft {
namespace {

/// ADDRESS FRAME OFFSET TOTAL VALUE..., where OFFSET, TOTAL and the number of values agree.
bool is_stream_chunk(const osc::Message& message) {
  const size_t count = message.arguments.size();
  if (count < 3 ||
      (message.address.find("/state/") == std::string::npos && !message.address.ends_with("/chunk")))
    return false;
  const auto* offset = std::get_if<double>(&message.arguments[1]);
  const auto* total = std::get_if<double>(&message.arguments[2]);
  return offset != nullptr && total != nullptr && *offset + static_cast<double>(count - 3) <= *total &&
         (count > 3 || *total == 0);
}

}  // namespace

std::vector<std::string_view> ServerCommand::required_arguments() const {
  return split(std::string_view(usage).substr(0, usage.find('[')));
}

CommandTable::CommandTable() {
  for (const std::string_view reply : replies::kAll) min_reply_arguments_.emplace(reply, 0);
}

void CommandTable::add(std::vector<ServerCommand> commands) {
  for (ServerCommand& command : commands) {
    for (const std::string& address : {command.address, command.reply}) {
      if (!address.empty() && !is_reserved_name(branch_of(address)))
        throw std::logic_error(address + " lies in a branch that may be somebody's instrument");
    }
    if (!index_by_address_.emplace(command.address, commands_.size()).second)
      throw std::logic_error(command.address + " is declared twice");
    branches_.emplace(branch_of(command.address));
    // A reply at the command's own address is told from a request by having more arguments than one can.
    const size_t max_request_arguments = std::max<size_t>(split(command.usage).size(), 1);
    if (!command.reply.empty())
      min_reply_arguments_[command.reply] = command.reply == command.address ? max_request_arguments + 1 : 0;
    commands_.push_back(std::move(command));
  }
}

const ServerCommand* CommandTable::find(const std::string& address) const {
  const auto found = index_by_address_.find(address);
  return found != index_by_address_.end() ? &commands_[found->second] : nullptr;
}

bool CommandTable::is_reply(const osc::Message& message) const {
  const auto found = min_reply_arguments_.find(message.address);
  return found != min_reply_arguments_.end() ? message.arguments.size() >= found->second
                                             : is_stream_chunk(message);
}

}  // namespace weft
