#include "control/schedule/step.h"

#include "base/assert.h"

namespace weft {

const Target* Step::target() const {
  if (is<Query>()) return nullptr;
  return std::visit(
      [](const auto& held) -> const Target* {
        if constexpr (requires { held.target; }) return &held.target;
        return nullptr;
      },
      operation);
}

Node* Step::node() const {
  return std::visit(
      [](const auto& held) -> Node* {
        if constexpr (requires { held.target; }) return held.target.node.get();
        if constexpr (requires { held.node; }) return held.node.get();
        return nullptr;
      },
      operation);
}

const AssetPtr* Step::asset() const {
  if (const auto* load = as<LoadFile>()) return &load->asset;
  if (const auto* derived = as<InstallDerivedAsset>()) return &derived->asset;
  return nullptr;
}

Command Step::engine_command() {
  using Kind = Command::Kind;
  WEFT_ASSERT(is_for_engine());
  Command command{Kind::kCancelTimed};
  if (const Node* concerned = node()) command.unit = concerned->unit.get();
  if (const Target* address = target()) command.entry = address->entry;

  if (const auto* write = as<WriteValues>()) {
    command.kind = Kind::kWrite;
    command.values = write->values;
    command.glide_frames = write->glide_frames;
    command.glide_path = write->glide_path;
  } else if (const AssetPtr* given = asset()) {
    WEFT_ASSERT(*given != nullptr || is<InstallDerivedAsset>());
    command.kind = Kind::kAsset;
    command.asset = given;
  } else if (const auto* action = as<RunAction>()) {
    command.kind = Kind::kAct;
    command.values = action->arguments;
  } else if (auto* exported = as<ExportFrame>()) {
    // The audio thread cannot allocate, so make room for the largest frame here.
    exported->frame.resize(node()->table[command.entry->frame_export->stream].max_floats());
    command.kind = Kind::kCapture;
    command.captured = &exported->frame;
  } else if (is<StartInstrument, StopInstrument>()) {
    command.kind = is<StartInstrument>() ? Kind::kStart : Kind::kStop;
  }
  return command;
}

std::vector<Step> Step::implied_steps() const {
  const Target* cause = target();
  if (cause == nullptr || !cause->entry->implies) return {};
  std::vector<Write> writes;
  int64_t glide_frames = 0;
  if (const auto* write = as<WriteValues>()) {
    writes = cause->entry->implies(write->values, nullptr);
    glide_frames = write->glide_frames;
  } else if (const auto* load = as<LoadFile>()) {
    writes = cause->entry->implies({}, load->asset.get());
    glide_frames = load->glide_frames;
  } else if (const auto* action = as<RunAction>()) {
    writes = cause->entry->implies(action->arguments, nullptr);
  }

  std::vector<Step> steps;
  for (Write& write : writes) {
    const Entry& entry = cause->node->table[write.entry];
    steps.push_back(
        {.operation =
             WriteValues{{cause->node, &entry}, std::move(write.values), entry.can_glide ? glide_frames : 0},
         .echo_to_sender = true,
         .mapping_owner = mapping_owner});
  }
  return steps;
}

}  // namespace weft
