#pragma once

#include <functional>
#include <vector>

#include "control/admission/client_registry.h"
#include "control/common/audio_host.h"
#include "control/mapping/mapping_checks.h"
#include "control/planning/command_call.h"
#include "control/presets/preset_store.h"

// The server's commands, a file for each group. A group's function takes the parts of the control layer that
// its commands use, which must outlive them.
namespace weft {

std::vector<ServerCommand> client_commands(ClientRegistry& clients, LimitedLog& log);
std::vector<ServerCommand> claim_commands(Claims& claims, const AddressTree& tree,
                                          const CommandTable& commands, const Engine& engine,
                                          Scheduler& scheduler);
std::vector<ServerCommand> query_commands(Publisher& publisher, const AddressTree& tree,
                                          const CommandTable& commands);
std::vector<ServerCommand> instrument_commands(const AddressTree& tree, Scheduler& scheduler);
std::vector<ServerCommand> recording_commands(AudioHost& audio, const Claims& claims,
                                              const FileAccess& files);
std::vector<ServerCommand> mapping_commands(Mappings& mappings, const MappingChecks& checks,
                                            const PlanningContext& planning, const FileAccess& files,
                                            const ControlClock& clock);
std::vector<ServerCommand> preset_commands(PresetStore& presets, const AddressTree& tree,
                                           const MediaLibrary& media, const FileAccess& files);

/// What `/server/status` reads.
struct StatusSources {
  const Engine& engine;
  const AudioHost& audio;
  const AddressTree& tree;
  const ClientRegistry& clients;
  const Scheduler& scheduler;
  const Worker& file_worker;
  const DerivedAssets& derived_assets;
  const ServerCounters& counters;
  const ControlClock& clock;
  int http_port;
};
std::vector<ServerCommand> status_commands(const StatusSources& sources);

/// A command's `plan` that calls `function(call, parts...)`.
template <typename Function, typename... Parts>
std::function<void(CommandCall&)> with(Function* function, Parts&... parts) {
  return [function, &parts...](CommandCall& call) { function(call, parts...); };
}

}  // namespace weft
