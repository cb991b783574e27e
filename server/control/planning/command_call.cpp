#include "control/planning/command_call.h"

#include "base/assert.h"
#include "base/text.h"

namespace weft {

void CommandCall::plan(Planner& planner, const ServerCommand& command, Arguments arguments) {
  const std::string_view usage = command.usage;
  if (usage.empty()) {
    if (!is_pressed(arguments)) return;
    arguments = {};
  }
  // OSCQuery's clients send nil to a method whose arguments are all optional.
  if (usage.starts_with('[') && arguments.size() == 1 && arguments[0] == osc::Argument(osc::Opaque{'N'}))
    arguments = {};
  const bool repeats = usage.find("...") != std::string_view::npos;
  if (arguments.size() < command.required_arguments().size() ||
      (arguments.size() > split(usage).size() && !repeats)) {
    throw Refusal(Fault::kType, "it takes {}, but got {} argument{}", usage, arguments.size(),
                  arguments.size() == 1 ? "" : "s");
  }
  CommandCall call{planner, command, arguments};
  command.plan(call);
}

void CommandCall::then(std::function<void(const ClientPtr&)> action) {
  planner.add_callback([client = planner.client(), &address = command.address, action = std::move(action)] {
    try {
      action(client);
    } catch (const Refusal& refusal) {
      client->refuse(address, refusal);
    }
  });
}

void CommandCall::reply_list(std::function<std::vector<Row>()> rows) {
  WEFT_ASSERT(!command.reply.empty());
  then([&declared = command, rows = std::move(rows)](const ClientPtr& client) {
    for (const Row& row : rows()) client->send(write_message(declared.reply, row));
    client->send_done(declared.address);
  });
}

}  // namespace weft
